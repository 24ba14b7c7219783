package dev.lockstep.scenario;

import dev.lockstep.settings.Keyword;

/** What a verdict looks at. */
public enum Judging implements Keyword {
    /** Effects, and all that the steps saw. */
    EVERYTHING,
    /** Final rows, what {@code require} and {@code if} decided, and invariants. */
    EFFECTS
}
