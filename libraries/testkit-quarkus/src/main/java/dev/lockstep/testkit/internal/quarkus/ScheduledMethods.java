package dev.lockstep.testkit.internal.quarkus;

import io.quarkus.scheduler.Scheduler;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Has the jobs of Quarkus's scheduler rest during a race. */
final class ScheduledMethods {
    private static final Duration TO_FINISH = Duration.ofSeconds(5);
    private static final long POLL_NANOS = 5_000_000;

    private ScheduledMethods() {}

    static void rest(Consumer<Runnable> undo) {
        QuarkusBeans.active(Scheduler.class)
                .filter(scheduler -> scheduler.isStarted() && scheduler.isRunning())
                .forEach(scheduler -> {
                    scheduler.pause();
                    undo.accept(scheduler::resume);
                    long start = System.nanoTime();
                    while (anyIsRunning() && System.nanoTime() - start < TO_FINISH.toNanos()) {
                        LockSupport.parkNanos(POLL_NANOS);
                    }
                });
    }

    /** The scheduler does not tell. */
    private static boolean anyIsRunning() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().startsWith("io.quarkus.scheduler."));
    }
}
