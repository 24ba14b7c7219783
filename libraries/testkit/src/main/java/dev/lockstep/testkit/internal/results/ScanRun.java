package dev.lockstep.testkit.internal.results;

import static java.util.Objects.requireNonNull;

import dev.lockstep.home.Directories;
import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What the JVMs of one run of the tests share: the parts of its result, the shapes that have been raced, and whose turn it is. */
public record ScanRun(Path directory) {
    private static final String PROPERTY = "lockstep.running.scan";

    interface Work<T> {
        T run() throws IOException;
    }

    /** Empty unless a test has begun under a scan. */
    public static Optional<ScanRun> current() {
        return Optional.ofNullable(System.getProperty(PROPERTY)).map(Path::of).map(ScanRun::new);
    }

    /**
     * Before this JVM runs some classes of tests. What is there belongs to an earlier run, and is removed, if it is of another build
     * process or of other code, or if another JVM has run one of these classes. That holds under a daemon too.
     */
    public static ScanRun join(Path reports, Collection<String> classes) {
        ScanRun run = current()
                .orElseGet(() -> new ScanRun(reports.resolve("scan-parts")
                        .resolve(Secrets.fingerprint(builder() + " " + newestClassFile()))));
        String self = String.valueOf(ProcessHandle.current().pid());
        var unused = run.alone(() -> {
            boolean repeats = false;
            for (String name : classes) {
                repeats |= Files.exists(run.markOf(name))
                        && !Files.readString(run.markOf(name)).equals(self);
            }
            if (repeats || !Files.exists(run.directory)) {
                for (String old :
                        List.of("scan-parts", "scan-tests", "scan.json", "scan.html", "scan.sarif", "scan.log")) {
                    Directories.delete(reports.resolve(old));
                }
            }
            Files.createDirectories(run.directory);
            for (String name : classes) {
                Files.writeString(run.markOf(name), self);
            }
            return self;
        });
        System.setProperty(PROPERTY, run.directory.toString());
        return run;
    }

    private Path markOf(String testClass) {
        return directory.resolve(Secrets.fingerprint(testClass) + ".test");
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

    private static long newestClassFile() {
        return Stream.of(System.getProperty("java.class.path", "").split(File.pathSeparator, -1))
                .map(File::new)
                .filter(File::isDirectory)
                .mapToLong(ScanRun::newestIn)
                .max()
                .orElse(0);
    }

    private static long newestIn(File entry) {
        File[] inside = entry.listFiles();
        return inside != null
                ? Stream.of(inside).mapToLong(ScanRun::newestIn).max().orElse(0)
                : entry.getName().endsWith(".class") ? entry.lastModified() : 0;
    }

    public Path reports() {
        return requireNonNull(requireNonNull(directory.getParent()).getParent());
    }

    private <T> T alone(Work<T> work) {
        return holding("scan.lock", work);
    }

    <T> T holding(String lock, Work<T> work) {
        try {
            Files.createDirectories(reports());
            try (FileChannel file = FileChannel.open(
                            reports().resolve(lock), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                    FileLock unused = file.lock()) {
                return work.run();
            }
        } catch (IOException e) {
            throw new RaceException(
                    "cannot write to " + reports() + ": " + e + ". Name another directory with -Dlockstep.reports.");
        }
    }

    /** False if that shape has been raced, in whichever JVM. */
    public boolean claim(String shape) {
        Path file = directory.resolve(shape + ".raced");
        return alone(() -> !Files.exists(file) && Files.createFile(file) != null);
    }

    /** The race came to nothing, so another of that shape may try. */
    public void release(String shape) {
        var unused = alone(() -> Files.deleteIfExists(directory.resolve(shape + ".raced")));
    }

    public void add(ScanResult part) {
        ScanFiles.writeJson(
                part, directory.resolve(ProcessHandle.current().pid() + "-" + Secrets.randomHex(4) + ".json"));
    }

    /** The parts of this JVM. */
    public ScanResult own() {
        return alone(() -> merged(ProcessHandle.current().pid() + "-"));
    }

    /** Writes the files from all parts so far, and gives what they hold. */
    public ScanResult publish(AcceptedFindings accepted) {
        return alone(() -> {
            ScanResult all = merged("");
            ScanFiles.write(all, accepted, reports());
            return all;
        });
    }

    private ScanResult merged(String prefix) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.filter(file -> file.getFileName().toString().matches(prefix + ".*\\.json"))
                    .map(ScanResult::read)
                    .reduce(ScanResult.EMPTY, ScanResult::plus);
        }
    }
}
