package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.spec.RaceSpec;
import java.util.List;
import java.util.Set;

/**
 * A serial order: each call runs to its end, and then its tasks, before the next begins.
 *
 * @param order the calls, and what runs after them if that is to run
 * @param dropped tasks that are left out
 */
public record Turns(List<Integer> order, Set<Integer> dropped) {
    public static Turns ofAll(RaceSpec spec) {
        return new Turns(spec.withThens(spec.all()), Set.of());
    }
}
