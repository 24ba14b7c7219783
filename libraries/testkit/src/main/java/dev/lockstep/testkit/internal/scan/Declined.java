package dev.lockstep.testkit.internal.scan;

/** Running the calls alone has shown that their race is not to be. */
final class Declined extends RuntimeException {
    private static final long serialVersionUID = 1L;

    enum Why {
        /** Nothing is written, nothing conflicts, or the same has been raced. */
        NO_NEED,
        /** A call ends otherwise than it did in its test. */
        ENDS_OTHERWISE
    }

    final Why why;

    Declined(Why why, String reason) {
        super(reason, null, false, false);
        this.why = why;
    }

    static Declined needless() {
        return new Declined(Why.NO_NEED, "");
    }
}
