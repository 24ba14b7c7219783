package dev.lockstep.testkit.internal.search;

import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.Optional;
import java.util.function.IntFunction;

/** What a scan or a trial has to say in a search that no person has asked for. */
public interface Screening {
    Screening NONE = new Screening() {};

    /** Asked before the search, with a way to run each call alone. It throws if the race is not to be. */
    default void admit(IntFunction<Trace> alone) {}

    /** How the calls have to end, run one after the other, if that is known from an earlier search. */
    default Optional<Trace> serial() {
        return Optional.empty();
    }

    /** Whether this is no finding. */
    default boolean excuses(Violation violation) {
        return false;
    }

    /** Whether remedies are to be tried for it. */
    default boolean wantsTrials(RaceFinding finding) {
        return true;
    }

    /** A trial is short, has no faults, and ends at its first finding. */
    default boolean isTrial() {
        return false;
    }
}
