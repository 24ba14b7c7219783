package dev.lockstep.testkit.internal.limits;

import dev.lockstep.testkit.internal.stack.Debugger;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** The time that a race has. */
public final class TimeBudget {
    /** An order that looks wrong is not given up for lack of the time to confirm it. */
    private static final Duration TO_CONFIRM = Duration.ofSeconds(30);

    /** The time is up. */
    public static final class Spent extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Spent(List<String> whereabouts) {
            super(String.join(" ", whereabouts), null, false, false);
        }
    }

    private final long start = System.nanoTime();
    private final Duration limit;
    private volatile boolean confirming;

    public TimeBudget(Duration limit) {
        this.limit = limit;
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - start);
    }

    public boolean isSpent() {
        return elapsed().compareTo(limit) > 0;
    }

    public void confirming(boolean now) {
        confirming = now;
    }

    /** The supplier says where the calls stand, should the time be up. */
    public void require(Supplier<List<String>> whereabouts) {
        if (!Debugger.ATTACHED
                && elapsed().minus(confirming ? TO_CONFIRM : Duration.ZERO).compareTo(limit) > 0) {
            throw new Spent(whereabouts.get());
        }
    }
}
