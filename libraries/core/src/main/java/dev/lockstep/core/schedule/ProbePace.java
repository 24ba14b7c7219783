package dev.lockstep.core.schedule;

/**
 * How long a move runs before the server is asked about it, over the plays of one search. Asking costs more than most
 * statements, so it is put off while plays have no waits. That changes when a wait is noticed, never whether it is.
 */
public final class ProbePace {
    private static final long EAGER_NANOS = 700_000;
    private static final long LAZY_NANOS = 10_000_000;

    private long firstProbeNanos = LAZY_NANOS / 3;

    long firstProbeNanos() {
        return firstProbeNanos;
    }

    void played(boolean anyWaited) {
        firstProbeNanos = anyWaited ? EAGER_NANOS : Math.min(LAZY_NANOS, firstProbeNanos * 5 / 4);
    }
}
