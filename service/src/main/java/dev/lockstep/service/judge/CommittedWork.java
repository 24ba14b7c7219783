package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.result.Outcome;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.StepTrace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What there is to replay of each unit of a play. */
final class CommittedWork {
    /** For each unit that committed anything, its steps up to its last commit, in the order of those commits. */
    private final Map<Integer, List<Integer>> committed = new LinkedHashMap<>();

    /** For every unit, all its steps, in the order in which the units ended. */
    private final Map<Integer, List<Integer>> all = new LinkedHashMap<>();

    private final List<StepTrace> committedSteps = new ArrayList<>();

    CommittedWork(Plan plan, Play play) {
        for (Play.Transaction transaction : play.transactions()) {
            int unit = transaction.unit();
            boolean commits = transaction.outcome() == Outcome.COMMITTED;
            List<Integer> steps = requireNonNullElse(all.remove(unit), new ArrayList<>());
            for (StepTrace trace : transaction.steps()) {
                Verb verb = trace.step().verb();
                if (trace.done() && (verb != Verb.PAUSE || plan.readsClock()) && (commits || !verb.endsTransaction())) {
                    steps.add(trace.index());
                    committedSteps.addAll(commits ? List.of(trace) : List.of());
                } else if (commits && trace.flushedBeforeFailing()) {
                    steps.add(plan.flushOf(unit));
                }
            }
            all.put(unit, steps);
            if (commits) {
                committed.remove(unit);
                committed.put(unit, List.copyOf(steps));
            } else {
                // What it saw and wrote does not count, but a later transaction may use the objects that it loaded.
                steps.add(plan.rollbackOf(unit));
            }
        }
    }

    Set<Integer> units() {
        return committed.keySet();
    }

    SerialOrder inOrder(List<Integer> units) {
        return new SerialOrder(
                units,
                units.stream().map(unit -> requireNonNull(committed.get(unit))).toList());
    }

    /** The steps whose observations a serial order has to repeat. */
    List<StepTrace> committedSteps() {
        return committedSteps;
    }

    SerialOrder inCommitOrder() {
        return serial(committed);
    }

    /** The units with the transactions that did not commit too, if there are any. */
    Optional<SerialOrder> withRolledBack() {
        return all.equals(committed) ? Optional.empty() : Optional.of(serial(all));
    }

    private static SerialOrder serial(Map<Integer, List<Integer>> steps) {
        return new SerialOrder(List.copyOf(steps.keySet()), List.copyOf(steps.values()));
    }
}
