package dev.lockstep.testkit.internal.results;

import dev.lockstep.home.Secrets;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Names the directory of a run by its suite, its build process and its code, so that the forks of one run agree on it. */
final class RunNames {
    private RunNames() {}

    static String ofThisJvm() {
        return suite() + "-" + Secrets.fingerprint(builder() + " " + newestClassFile());
    }

    static boolean areOfOneSuite(Path one, Path other) {
        return suiteOf(one).equals(suiteOf(other));
    }

    /** By the module's own directories, since those of its neighbours are jars in some builds. */
    private static String suite() {
        List<File> own = classDirectories()
                .filter(classes -> classes.toPath().startsWith(Path.of("").toAbsolutePath()))
                .toList();
        return Secrets.fingerprint((own.isEmpty() ? classDirectories() : own.stream())
                .sorted()
                .toList()
                .toString());
    }

    private static String suiteOf(Path run) {
        return run.getFileName().toString().replaceFirst("-.*", "");
    }

    /** Maven and Gradle are JVMs, and can have a shell between themselves and a fork. */
    private static String builder() {
        List<ProcessHandle> parents = Stream.iterate(
                        ProcessHandle.current().parent(),
                        Optional::isPresent,
                        parent -> parent.flatMap(ProcessHandle::parent))
                .flatMap(Optional::stream)
                .limit(2)
                .toList();
        return Stream.concat(
                        parents.stream()
                                .filter(parent ->
                                        !parent.info().command().orElse("").matches(".*/(da|ba|z)?sh|.*busybox")),
                        parents.stream())
                .findFirst()
                .map(parent -> String.valueOf(parent.pid()))
                .orElse("");
    }

    private static Stream<File> classDirectories() {
        return Stream.of(System.getProperty("java.class.path", "").split(File.pathSeparator, -1))
                .map(File::new)
                .filter(File::isDirectory)
                .map(File::getAbsoluteFile);
    }

    private static long newestClassFile() {
        return classDirectories().mapToLong(RunNames::newestIn).max().orElse(0);
    }

    private static long newestIn(File entry) {
        File[] inside = entry.listFiles();
        return inside != null
                ? Stream.of(inside).mapToLong(RunNames::newestIn).max().orElse(0)
                : entry.getName().endsWith(".class") ? entry.lastModified() : 0;
    }
}
