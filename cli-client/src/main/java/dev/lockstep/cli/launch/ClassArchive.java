package dev.lockstep.cli.launch;

import dev.lockstep.home.Directories;
import dev.lockstep.home.Home;
import dev.lockstep.home.Secrets;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Class-data sharing for one build of the service, on one JVM. Each service lists the classes that it loads. When it has
 * ended, and has needed many that the archive lacks, a process in the background makes a new one. That process runs none
 * of the service's code, and nobody waits for it.
 */
final class ClassArchive {

    private static final int WORTH_ADDING = 300;
    private static final Duration DUMP_TAKES_AT_MOST = Duration.ofMinutes(5);
    private static final Duration UNUSED = Duration.ofDays(7);

    /** The archive gets its name when it is whole. */
    private static final String DUMP = """
            draft=$1 archive=$2; shift 2
            { trap '' HUP; nice "$@" && mv -f "$draft" "$archive"; rm -f "$draft"; } </dev/null >/dev/null 2>&1 &
            """;

    private final Path app;
    private final Path directory;
    private final String place;
    private final Path archive;
    private final Path archived;
    private final Path loaded;

    private ClassArchive(Path app, Path directory) throws IOException {
        this.app = app;
        this.directory = directory;
        this.place = Secrets.fingerprint(app + " " + JavaInstallation.current().command());
        // The JVM refuses an archive once a jar has another size or time.
        StringBuilder state = new StringBuilder(JavaInstallation.current().build() + " " + Jvm.usersOptions());
        for (Path jar : Jvm.classPath(app)) {
            state.append(jar).append(Files.size(jar)).append(Files.getLastModifiedTime(jar));
        }
        String name = place + "-" + Secrets.fingerprint(state.toString());
        this.archive = directory.resolve(name + ".jsa");
        this.archived = directory.resolve(name + ".classes");
        this.loaded = directory.resolve("loaded-" + Secrets.randomHex(8));
    }

    /** Empty if the user has switched it off, or sees to it with options of their own. */
    static Optional<ClassArchive> of(Path app, Home home) throws IOException {
        boolean off = "off".equalsIgnoreCase(System.getenv("LOCKSTEP_CLASS_ARCHIVE"))
                || Jvm.usersOptions().stream()
                        .anyMatch(option -> option.matches(
                                "-Xshare.*|-XX:.?(Shared|ArchiveClasses|AutoCreateShared|AOT|DumpLoaded).*"));
        return off
                ? Optional.empty()
                : Optional.of(new ClassArchive(
                        app, Directories.createPrivate(home.cache().resolve("classes"))));
    }

    List<String> options() {
        // The JVM passes over an archive that it cannot use, and would say so.
        List<String> options = new ArrayList<>(List.of("-XX:DumpLoadedClassList=" + loaded, "-Xlog:cds*=off"));
        if (archive.toFile().setLastModified(System.currentTimeMillis())) {
            options.add("-XX:SharedArchiveFile=" + archive);
        }
        return options;
    }

    /** Call it when the service has ended. */
    void update(boolean started) {
        try {
            Set<String> classes = read(archived);
            int known = classes.size();
            classes.addAll(read(loaded));
            boolean dumping = isYoungerThan(DUMP_TAKES_AT_MOST, archived) && (!Files.exists(archive) || anyDraft());
            if (started && !dumping && (classes.size() - known >= WORTH_ADDING || !Files.exists(archive))) {
                removeOutdated();
                Files.move(
                        Files.write(
                                loaded,
                                Stream.concat(classes.stream(), Stream.of("# end"))
                                        .toList(),
                                StandardCharsets.ISO_8859_1),
                        archived,
                        StandardCopyOption.ATOMIC_MOVE);
                dump();
            }
            Files.deleteIfExists(loaded);
        } catch (IOException unwritable) {
            // The next start is as slow as this one, and no more.
        }
    }

    /** Without the numbers that newer JVMs give the classes, which hold in one list only. The last line can be cut off. */
    private static Set<String> read(Path list) throws IOException {
        Set<String> classes = new LinkedHashSet<>();
        List<String> lines = Files.exists(list) ? Files.readAllLines(list, StandardCharsets.ISO_8859_1) : List.of();
        for (String line : lines.subList(0, Math.max(0, lines.size() - 1))) {
            int id = line.indexOf(" id: ");
            if (line.startsWith("@lambda")
                    || !(line.startsWith("@") || line.startsWith("#") || line.contains(" source: "))) {
                classes.add(id < 0 ? line : line.substring(0, id));
            }
        }
        return classes;
    }

    private boolean anyDraft() throws IOException {
        return Directories.list(directory).stream()
                .anyMatch(file -> file.getFileName().toString().matches("loaded-.*\\.jsa"));
    }

    private void dump() throws IOException {
        Path own = Files.createFile(loaded.resolveSibling(loaded.getFileName() + ".jsa"));
        List<String> command = new ArrayList<>(
                List.of("sh", "-c", DUMP, "lockstep-class-archive", own.toString(), archive.toString()));
        command.addAll(Jvm.command(
                app,
                List.of(
                        "-XX:+UseSerialGC",
                        "-Xshare:dump",
                        "-XX:SharedClassListFile=" + archived,
                        "-XX:SharedArchiveFile=" + own)));
        new ProcessBuilder(command)
                .directory(directory.toFile())
                .start()
                .onExit()
                .join();
    }

    /** Those of earlier builds in the same place, those that nobody has used for long, and what a crash has left. */
    private void removeOutdated() throws IOException {
        String own = archive.getFileName().toString().replace(".jsa", "");
        for (Path file : Directories.list(directory)) {
            String name = file.getFileName().toString();
            if (Files.isRegularFile(file)
                    && !name.startsWith(own)
                    && (name.startsWith(place) || !isYoungerThan(UNUSED, file))) {
                Files.deleteIfExists(file);
            }
        }
    }

    private static boolean isYoungerThan(Duration age, Path file) {
        return file.toFile().lastModified() > Instant.now().minus(age).toEpochMilli();
    }
}
