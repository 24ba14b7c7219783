package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.DeadEntries;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Moment;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What happened when steps were played once, before any verdict.
 *
 * @param steps by their positions in the plan
 * @param transactions in the order in which they ended
 * @param slices the steps and parts of steps, in the order in which they got their turns
 * @param races where the server, and not the schedule, chose who went on
 */
public record ScenarioTrace(
        Map<Integer, StepTrace> steps,
        List<Transaction> transactions,
        List<Moment> timeline,
        List<Slice> slices,
        List<String> races,
        Aftermath aftermath,
        Instant start,
        Instant end) {
    /** One transaction of a unit of work, with the steps that came up in it. */
    public record Transaction(
            int unit, Outcome outcome, @Nullable Failure failure, List<StepTrace> steps) {
        private Purge.Ended forPurge() {
            return new Purge.Ended(
                    unit,
                    steps.stream()
                            .flatMap(trace -> trace.sent.stream())
                            .map(SentStatement::sql)
                            .toList());
        }
    }

    Optional<String> purgeNote(Dialect dialect, SchemaModel schemaModel) {
        return Purge.note(
                dialect,
                transactions.stream().map(Transaction::forPurge).toList(),
                sql -> DeadEntries.leftBy(sql, schemaModel));
    }

    /** The statements that a step sent in one go. */
    public record Slice(int step, AtomicInteger sent) {
        int statements() {
            return sent.get();
        }
    }

    /**
     * What a play left.
     *
     * @param rows by entity or table; of a large table, those that changed
     * @param gone of each large table, the given rows that were changed or deleted
     */
    public record Aftermath(
            Map<String, List<Row>> rows,
            Map<String, List<Row>> gone,
            List<String> brokenInvariants,
            List<String> notes) {
        static final Aftermath NONE = new Aftermath(Map.of(), Map.of(), List.of(), List.of());
    }

    ScenarioTrace leaving(Aftermath left) {
        return new ScenarioTrace(steps, transactions, timeline, slices, races, left, start, end);
    }

    ScenarioTrace with(List<Transaction> reworded) {
        return new ScenarioTrace(steps, reworded, timeline, slices, races, aftermath, start, end);
    }

    public Map<String, List<Row>> finalRows() {
        return aftermath.rows;
    }

    public StepTrace step(int index) {
        return requireNonNull(steps.get(index));
    }

    /**
     * This order as the steps of a file. A step that others cut into stops there, and is resumed. A rollback stands in
     * for one that a file could be refused for, unless its failure is what the file is to show.
     */
    public List<Step> asSteps(Plan plan, boolean keepsFailures) {
        Set<Integer> cutShort = new HashSet<>();
        Set<Integer> begun = new HashSet<>();
        List<Step> written = new ArrayList<>();
        for (int i = 0; i < slices.size(); i++) {
            Slice slice = slices.get(i);
            StepTrace trace = step(slice.step);
            int unit = plan.unitOf(slice.step);
            boolean last = slices.stream().skip(i + 1L).noneMatch(later -> later.step == slice.step);
            boolean refusable = trace.mistake != null && !keepsFailures;
            if (refusable && last && !trace.step.caught()) {
                cutShort.add(unit);
                written.add(plan.steps().get(plan.rollbackOf(unit)));
            } else if (!refusable && !cutShort.contains(unit)) {
                Step step = begun.add(slice.step)
                        ? trace.step
                        : Step.of(trace.step.tx(), Verb.RESUME, "", null, null, null);
                written.add(step.stoppingAfter(last ? null : slice.statements()));
            }
            if (last && trace.step.verb().endsTransaction()) {
                cutShort.remove(unit);
            }
        }
        return written;
    }

    boolean hasEarlyVictim() {
        return steps.values().stream().anyMatch(step -> step.waited && step.failedWith(FailureKind.DEADLOCK));
    }

    boolean hasUntoldDeadlock() {
        return steps.values().stream()
                .map(StepTrace::failure)
                .anyMatch(failure -> failure != null
                        && failure.kind() == FailureKind.DEADLOCK
                        && failure.sqlState() != null
                        && failure.deadlock() == null);
    }

    public boolean anyWaited() {
        return steps.values().stream().anyMatch(trace -> trace.waited);
    }

    /** How many moves each unit made, if each statement is one. */
    public int[] lengths(Orders orders) {
        int[] lengths = orders.lengths();
        for (int unit = 0; unit < lengths.length; unit++) {
            int own = unit;
            lengths[unit] = IntStream.range(0, lengths[unit])
                    .map(move -> Math.max(
                            1,
                            orders.move(own, move).stream()
                                    .mapToInt(index -> step(index).counted())
                                    .sum()))
                    .sum();
        }
        return lengths;
    }

    /** How each unit ended. */
    public Map<String, TransactionResult> outcomes(Plan plan) {
        Map<String, TransactionResult> outcomes = new LinkedHashMap<>();
        plan.units().forEach(name -> outcomes.put(name, null));
        for (Transaction transaction : transactions) {
            String name = plan.units().get(transaction.unit);
            outcomes.put(
                    name,
                    new TransactionResult(
                            transaction.outcome,
                            steps.values().stream()
                                    .anyMatch(trace ->
                                            trace.waited && trace.step.tx().equals(name)),
                            transaction.failure,
                            plan.unitSettings().get(transaction.unit).isolation(),
                            transaction.steps.stream()
                                    .anyMatch(trace -> trace.index == plan.rollbackOf(transaction.unit))));
        }
        return outcomes;
    }
}
