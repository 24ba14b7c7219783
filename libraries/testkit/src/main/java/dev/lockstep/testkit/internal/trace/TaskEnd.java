package dev.lockstep.testkit.internal.trace;

/** How a task ended, and who hears of that. */
public record TaskEnd(CallOutcome outcome, Heed heed) {
    public enum Heed {
        NOBODY,
        /** Whatever goes on from its future, which may or may not handle a failure. */
        DEPENDENTS,
        /** A worker that asked for the result, and is judged by what it makes of that. */
        TAKEN
    }
}
