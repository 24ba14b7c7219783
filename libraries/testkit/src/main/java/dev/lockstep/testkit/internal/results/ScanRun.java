package dev.lockstep.testkit.internal.results;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.partitioningBy;

import dev.lockstep.home.Directories;
import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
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
     * Before this JVM runs some classes of tests. What is there of the same suite belongs to an earlier run, and is removed, if it is of
     * another build process or of other code, or if another JVM has run one of these classes. That holds under a daemon too. What other
     * suites have found stays: those of other modules or source sets, which have other directories on their class paths.
     */
    public static ScanRun join(Path reports, Collection<String> classes) {
        ScanRun run = current()
                .orElseGet(() -> new ScanRun(reports.resolve("scan-parts").resolve(RunNames.ofThisJvm())));
        String self = String.valueOf(ProcessHandle.current().pid());
        var unused = run.alone(() -> {
            boolean repeats = false;
            for (String name : classes) {
                repeats |= Files.exists(run.markOf(name))
                        && !Files.readString(run.markOf(name)).equals(self);
            }
            if (repeats || !Files.exists(run.directory)) {
                run.removeEarlier();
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

    private void removeEarlier() throws IOException {
        Map<Boolean, List<Path>> runs = runs().stream()
                .collect(partitioningBy(run -> RunNames.areOfOneSuite(run, directory) || !isReadable(run)));
        List<Path> others = requireNonNull(runs.get(false));
        List<Path> earlier = requireNonNull(runs.get(true));
        List<String> files = new ArrayList<>(List.of("scan.json", "scan.html", "scan.sarif"));
        if (others.isEmpty()) {
            files.addAll(List.of("scan-tests", "scan.log"));
        } else {
            files.addAll(testsOf(earlier));
            files.removeAll(testsOf(others));
        }
        for (Path old : Stream.concat(earlier.stream(), files.stream().map(reports()::resolve))
                .toList()) {
            Directories.delete(old);
        }
    }

    private static boolean isReadable(Path run) {
        try {
            var unused = parts(List.of(run), "");
            return true;
        } catch (IOException | RaceException ofAnotherRelease) {
            return false;
        }
    }

    private static List<String> testsOf(List<Path> runs) throws IOException {
        return parts(runs.stream().filter(ScanRun::isReadable).toList(), "").stream()
                .flatMap(part -> part.findings().stream())
                .map(ScanFinding::raceTestFile)
                .filter(file -> file.matches("scan-tests/\\w+\\.java"))
                .toList();
    }

    /** The last of each suite. */
    private List<Path> runs() throws IOException {
        Path all = Files.createDirectories(requireNonNull(directory.getParent()));
        try (Stream<Path> runs = Files.list(all)) {
            return runs.filter(Files::isDirectory).toList();
        }
    }

    private Path markOf(String testClass) {
        return directory.resolve(Secrets.fingerprint(testClass) + ".test");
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
        return alone(() -> merged(List.of(directory), ProcessHandle.current().pid() + "-"));
    }

    /** Writes the files from all parts so far, and gives what they hold. */
    public ScanResult publish(AcceptedFindings accepted) {
        return alone(() -> {
            ScanResult all = merged(runs(), "");
            ScanFiles.write(all, accepted, reports());
            return all;
        });
    }

    private static ScanResult merged(List<Path> runs, String prefix) throws IOException {
        return parts(runs, prefix).stream().reduce(ScanResult.EMPTY, ScanResult::plus);
    }

    private static List<ScanResult> parts(List<Path> runs, String prefix) throws IOException {
        List<ScanResult> parts = new ArrayList<>();
        for (Path run : runs) {
            try (Stream<Path> files = Files.list(run)) {
                files.filter(file -> file.getFileName().toString().matches(prefix + ".*\\.json"))
                        .forEach(file -> parts.add(ScanResult.read(file)));
            }
        }
        return parts;
    }
}
