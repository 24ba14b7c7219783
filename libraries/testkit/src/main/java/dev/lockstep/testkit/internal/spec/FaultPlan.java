package dev.lockstep.testkit.internal.spec;

import java.util.List;

/**
 * The faults that a race is to play.
 *
 * @param most in one order
 * @param retry whether a call that a fault has ended is made again
 */
public record FaultPlan(List<FaultKind> kinds, int most, boolean retry) {
    public static final FaultPlan NONE = new FaultPlan(List.of(), 0, false);

    public boolean any() {
        return !kinds.isEmpty();
    }
}
