package dev.lockstep.testkit;

import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** The time that a race has. */
final class TimeBudget {
    /** An order that looks wrong is not given up for lack of the time to confirm it. */
    private static final Duration TO_CONFIRM = Duration.ofSeconds(30);

    /** The time is up. */
    static final class Spent extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Spent(List<String> whereabouts) {
            super(String.join(" ", whereabouts), null, false, false);
        }
    }

    private final long start = System.nanoTime();
    private final Duration limit;
    private volatile boolean confirming;

    TimeBudget(Duration limit) {
        this.limit = limit;
    }

    Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - start);
    }

    void confirming(boolean now) {
        confirming = now;
    }

    /** The supplier says where the calls stand, should the time be up. */
    void require(Supplier<List<String>> whereabouts) {
        if (!Debugger.ATTACHED
                && elapsed().minus(confirming ? TO_CONFIRM : Duration.ZERO).compareTo(limit) > 0) {
            throw new Spent(whereabouts.get());
        }
    }
}
