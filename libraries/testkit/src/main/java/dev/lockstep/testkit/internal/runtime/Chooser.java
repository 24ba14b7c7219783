package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Position;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Picks the next move at a point of choice. */
interface Chooser {
    /** One of those that can be made, among which the faults come last. Empty to wait. */
    Optional<Choice> choose(List<Choice> able, List<Position> positions, List<CallState> calls);

    /** Whether a call takes part. */
    boolean takes(int call);

    /** Whether it has been told the next move, which can be one that polls in vain. */
    default boolean isForced() {
        return false;
    }

    /** Whether it has been told to let another call in within this call's next so many moves. */
    default boolean interrupts(int call, int moves) {
        return false;
    }

    /** What hears of the statements, if anything does. */
    default @Nullable EffectLog log() {
        return null;
    }
}
