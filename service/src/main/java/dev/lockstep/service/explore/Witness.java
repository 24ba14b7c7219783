package dev.lockstep.service.explore;

import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An order to show. An anomalous one that leaves wrong rows tells more than a simpler one in which a step only saw a stale value.
 *
 * @param moves the simplest order of its class
 * @param steps that order as a file has it, if it is the one that was played
 */
record Witness(boolean rowsRight, List<Choice> moves, List<Integer> slices, Optional<List<Step>> steps) {

    private static final Comparator<Witness> BEST_FIRST = Comparator.comparing(Witness::rowsRight)
            .thenComparingInt(witness -> Interleaving.switches(witness.moves))
            .thenComparing(witness -> witness.steps.isEmpty())
            .thenComparingInt(witness -> witness.slices.size())
            .thenComparing(witness -> witness.slices.toArray(Integer[]::new), Arrays::compare);

    /** The known one, or else this play. */
    static Witness better(
            @Nullable Witness known,
            Plan plan,
            Interleaving order,
            ScenarioTrace play,
            boolean rowsRight,
            boolean ofFailure) {
        List<Choice> moves = order.simplest();
        if (known != null
                && known.rowsRight == rowsRight
                && Interleaving.switches(known.moves) < Interleaving.switches(moves)) {
            return known;
        }
        Witness candidate = new Witness(
                rowsRight,
                moves,
                play.slices().stream().map(ScenarioTrace.Slice::step).toList(),
                moves.equals(order.schedule()) ? Optional.of(play.asSteps(plan, ofFailure)) : Optional.empty());
        return known == null || BEST_FIRST.compare(candidate, known) < 0 ? candidate : known;
    }
}
