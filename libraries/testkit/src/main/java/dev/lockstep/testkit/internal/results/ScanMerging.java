package dev.lockstep.testkit.internal.results;

import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.ReportDirectory;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The command that merges scans. */
public final class ScanMerging {
    private ScanMerging() {}

    /** Gives the exit status. */
    public static int run(List<String> arguments, PrintStream out, PrintStream err) {
        int statusOfFailure = 2;
        try {
            if (arguments.isEmpty()) {
                throw new RaceException("give the scan.json of each shard, or a directory that has them.");
            }
            boolean fails = ScanOptions.current().filter(ScanOptions::fails).isPresent();
            ScanResult all = arguments.stream()
                    .flatMap(name -> filesAt(Path.of(name).toAbsolutePath().normalize()).stream())
                    .distinct()
                    .map(ScanResult::read)
                    .reduce(ScanResult.EMPTY, ScanResult::plus);
            AcceptedFindings accepted = AcceptedFindings.near(Path.of(""));
            ScanFiles.write(all, accepted, ReportDirectory.path());
            out.println(new ScanSummary(all, accepted).text(ReportDirectory.path()));
            statusOfFailure = 1;
            if (fails) {
                accepted.requireAll(all.findings());
            }
            return 0;
        } catch (RaceException e) {
            err.println((statusOfFailure == 1 ? "" : "Lockstep cannot merge: ") + e.getMessage());
            return statusOfFailure;
        }
    }

    private static List<Path> filesAt(Path place) {
        if (!Files.isDirectory(place)) {
            return List.of(place);
        }
        try (Stream<Path> inside = Files.walk(place)) {
            List<Path> found = inside.filter(file -> file.endsWith("scan.json")
                            && !file.equals(ReportDirectory.path().resolve("scan.json")))
                    .sorted()
                    .toList();
            if (found.isEmpty()) {
                throw new RaceException("there is no scan.json under " + place + ".");
            }
            return found;
        } catch (IOException | UncheckedIOException e) {
            throw new RaceException("cannot read " + place + ": " + e.getMessage());
        }
    }
}
