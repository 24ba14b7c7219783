package dev.lockstep.testkit.internal.scan;

import dev.lockstep.testkit.internal.recording.RecordedApplication;
import dev.lockstep.testkit.internal.recording.RecordedDatabase;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.results.AcceptedFindings;
import dev.lockstep.testkit.internal.results.ForkTurns;
import dev.lockstep.testkit.internal.results.ScanResult;
import dev.lockstep.testkit.internal.results.ScanRun;
import dev.lockstep.testkit.internal.results.ScanSummary;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import java.nio.file.Path;
import java.util.List;

/** The points at which a framework's module hands a recording over. */
public final class Scan {
    private Scan() {}

    /** Whether to record. An option that cannot be read has ended the run before any application starts. */
    public static boolean isOn() {
        return ScanOptions.current().isPresent();
    }

    /** The application is about to stop, or the tests are over. */
    public static void finish(Recording recording) {
        try {
            raceSoFar(recording);
        } finally {
            recording.close();
        }
    }

    /** Nothing that goes wrong here reaches a test. */
    public static synchronized void raceSoFar(Recording recording) {
        ScanRun run = ScanRun.current().orElse(null);
        if (run == null) {
            System.out.println(
                    "Lockstep: the scan has seen no test. It needs the JUnit Platform, on which JUnit 4 runs through its vintage engine.");
            return;
        }
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(recording.loader);
        try {
            recording.take(batch -> race(recording.application, batch, run));
        } catch (RuntimeException | LinkageError e) {
            run.add(new ScanResult(
                    0,
                    List.of(),
                    List.of(),
                    List.of(new ScanResult.Skipped("the calls to one application", Recording.reasonOf(e), "")),
                    List.of()));
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
    }

    private static void race(RecordedApplication application, Recording.Batch batch, ScanRun run) {
        run.add(new ScanResult(
                batch.calls().seen(),
                List.copyOf(batch.calls().names()),
                List.of(),
                batch.unseen().entrySet().stream()
                        .map(unseen -> new ScanResult.Skipped(unseen.getKey(), unseen.getValue(), ""))
                        .toList(),
                List.of()));
        if (batch.calls().writers().isEmpty()) {
            return;
        }
        Runnable races = () -> {
            try (ScanConsole console = new ScanConsole(run.reports().resolve("scan.log"))) {
                run.add(new ShortlistRaces(
                                application, batch, ScanOptions.current().orElseThrow(), run, console)
                        .all());
            }
        };
        if (batch.databases().stream().allMatch(RecordedDatabase::isThrowaway)) {
            races.run();
        } else {
            new ForkTurns(run).race(races);
        }
    }

    /** When this JVM has run all its tests. It throws if the scan is to fail the build. */
    public static void end(ScanOptions options, ScanRun run) {
        Recording.open().forEach(Scan::finish);
        AcceptedFindings accepted = AcceptedFindings.near(Path.of(""));
        System.out.println("\n" + new ScanSummary(run.publish(accepted), accepted).text(run.reports()) + "\n");
        if (options.fails()) {
            accepted.requireAll(run.own().findings());
        }
    }
}
