package dev.lockstep.testkit.internal.limits;

/** An execution has taught something that changes which orders there are, so the search has to begin again. */
public final class Restart extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Restart() {
        super(null, null, false, false);
    }
}
