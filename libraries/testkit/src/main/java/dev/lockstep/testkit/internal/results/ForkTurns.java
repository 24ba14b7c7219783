package dev.lockstep.testkit.internal.results;

import static java.util.Objects.requireNonNullElse;

import java.nio.file.Path;
import java.util.stream.Stream;

/** Keeps the races of one fork apart from the tests of the others, which can use the same database and must not see the races' rows. */
public record ForkTurns(ScanRun run) {
    private static final long POLL_NANOS = 20_000_000;

    private Path mark() {
        return run.directory().resolve(ProcessHandle.current().pid() + ".testing");
    }

    /** Waits while another fork races. */
    public void testsBegin() {
        exclusively(() -> ScanFiles.write(mark(), ""));
    }

    public void testsEnd() {
        var unused = mark().toFile().delete();
    }

    /** Waits until the others are between two classes of tests, and keeps them there. */
    public void race(Runnable races) {
        boolean wasTesting = mark().toFile().delete();
        exclusively(() -> {
            while (anyIsTesting() && !Thread.currentThread().isInterrupted()) {
                java.util.concurrent.locks.LockSupport.parkNanos(POLL_NANOS);
            }
            races.run();
        });
        if (wasTesting) {
            testsBegin();
        }
    }

    private boolean anyIsTesting() {
        return Stream.of(requireNonNullElse(run.directory().toFile().list(), new String[0]))
                .filter(name -> name.matches("\\d+\\.testing"))
                .anyMatch(name -> ProcessHandle.of(Long.parseLong(name.replace(".testing", "")))
                        .isPresent());
    }

    private void exclusively(Runnable work) {
        var unused = run.holding("scan-turn.lock", () -> {
            work.run();
            return true;
        });
    }
}
