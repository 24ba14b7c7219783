package dev.lockstep.testkit;

/** What a finding does to the application, from the worst down. */
public enum Harm {
    /** Rows are wrong, or an invariant is broken. */
    DATA,
    /** A call hangs, throws, or answers with an HTTP status of 500 or more. */
    ERROR,
    /** Only a returned value differs. */
    REPLY
}
