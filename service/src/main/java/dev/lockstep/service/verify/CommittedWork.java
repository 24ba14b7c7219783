package dev.lockstep.service.verify;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.result.Outcome;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.sandbox.Sandboxes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * What there is to replay of each unit of a play. A transaction counts if it committed, or if a condition made it give
 * up: a customer who was turned away has been told something too.
 */
final class CommittedWork {
    /** For each unit with a transaction that counts, its steps up to the last of those, in the order of those ends. */
    private final Map<Integer, List<Integer>> counted = new LinkedHashMap<>();

    private final List<StepTrace> committedSteps = new ArrayList<>();
    private final List<StepTrace> decisions = new ArrayList<>();

    /** The test tells whether some steps leave rows behind although they end in a rollback. */
    CommittedWork(Plan plan, ScenarioTrace play, BiPredicate<Integer, List<Integer>> outlastRollback) {
        Map<Integer, List<Integer>> all = new HashMap<>();
        for (ScenarioTrace.Transaction transaction : play.transactions()) {
            int unit = transaction.unit();
            boolean commits = transaction.outcome() == Outcome.COMMITTED;
            boolean counts = commits
                    || (transaction.outcome() == Outcome.ROLLED_BACK
                            && transaction.steps().stream()
                                    .anyMatch(step -> step.decisions().contains(false)
                                            || (step.step().verb() == Verb.ROLLBACK
                                                    && !step.decisions().isEmpty())));
            List<Integer> steps = all.computeIfAbsent(unit, key -> new ArrayList<>());
            List<StepTrace> replayed = transaction.steps().stream()
                    .filter(trace -> isReplayed(plan, trace, commits, counts))
                    .toList();
            // Nothing is replayed that outlasts its rollback, so that a run in which something did matches no serial
            // order.
            boolean leaks = !commits
                    && replayed.stream().anyMatch(CommittedWork::mayWrite)
                    && outlastRollback.test(
                            unit,
                            Stream.concat(
                                            replayed.stream()
                                                    .filter(trace ->
                                                            !trace.step().verb().endsTransaction())
                                                    .map(StepTrace::index),
                                            Stream.of(plan.rollbackOf(unit)))
                                    .toList());
            replayed.stream().filter(trace -> !leaks || !mayWrite(trace)).forEach(trace -> steps.add(trace.index()));
            for (StepTrace trace : transaction.steps()) {
                committedSteps.addAll(commits && trace.done() ? List.of(trace) : List.of());
                decisions.addAll(counts && !trace.decisions().isEmpty() ? List.of(trace) : List.of());
            }
            // What an undone transaction saw and wrote does not count, but a later one may use the objects that it
            // loaded.
            if (!commits
                    || transaction
                                    .steps()
                                    .get(transaction.steps().size() - 1)
                                    .step()
                                    .condition()
                            != null) {
                steps.add(plan.rollbackOf(unit));
            }
            if (counts) {
                counted.remove(unit);
                counted.put(unit, List.copyOf(steps));
            }
        }
        if (Sandboxes.takesNamedLocks(plan.scenario())) {
            // A named lock outlives its transaction, and one that was rolled back later may be what frees it.
            counted.replaceAll((unit, steps) -> List.copyOf(requireNonNull(all.get(unit))));
        }
    }

    /** A step whose failure was caught is replayed too: the code meant it to work. */
    private static boolean isReplayed(Plan plan, StepTrace trace, boolean commits, boolean counts) {
        Step step = trace.step();
        if (step.verb() == Verb.PAUSE) {
            return plan.readsClock() || step.condition() != null;
        }
        if (commits) {
            return true;
        }
        if (step.verb().endsTransaction()) {
            return counts && step.condition() != null;
        }
        return counts
                || (trace.done() && (step.as() != null || !verb(step).matches("insert|update|delete|replace|merge")));
    }

    private static boolean mayWrite(StepTrace trace) {
        return !verb(trace.step()).matches("select|values|set|show|savepoint|release|rollback");
    }

    private static String verb(Step step) {
        return step.verb().isSql()
                ? SqlDescription.of(step.subject()).verb()
                : step.verb() == Verb.BULK ? "update" : "select";
    }

    /** In the order of their commits. */
    Set<Integer> units() {
        return counted.keySet();
    }

    /** The steps whose observations a serial order has to repeat. */
    List<StepTrace> committedSteps() {
        return committedSteps;
    }

    /** The steps whose conditions have to come out the same. */
    List<StepTrace> decisions() {
        return decisions;
    }

    SerialOrder inOrder(List<Integer> units) {
        return new SerialOrder(
                units,
                units.stream().map(unit -> requireNonNull(counted.get(unit))).toList());
    }
}
