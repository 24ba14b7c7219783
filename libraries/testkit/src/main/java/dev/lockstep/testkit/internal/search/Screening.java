package dev.lockstep.testkit.internal.search;

import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.function.IntFunction;

/** What a scan has to say in a race that no person has written. */
public interface Screening {
    Screening NONE = new Screening() {};

    /** Asked before the search, with a way to run each call alone. It throws if the race is not to be. */
    default void admit(IntFunction<Trace> alone) {}

    /** Whether this is no finding. */
    default boolean excuses(Violation violation) {
        return false;
    }
}
