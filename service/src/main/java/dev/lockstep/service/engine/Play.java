package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.Failure;
import dev.lockstep.result.Moment;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.service.mapping.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What happened when steps were played once, before any verdict.
 *
 * @param steps by their positions in the plan
 * @param transactions in the order in which they ended
 */
public record Play(
        Map<Integer, StepTrace> steps,
        List<Transaction> transactions,
        List<Moment> timeline,
        Map<String, List<Row>> finalRows,
        List<String> notes,
        Instant start,
        Instant end) {

    /** One transaction of a unit of work, with the steps that ran in it. */
    public record Transaction(
            int unit, Outcome outcome, @Nullable Failure failure, List<StepTrace> steps) {}

    public StepTrace step(int index) {
        return requireNonNull(steps.get(index));
    }

    /** The final rows as the verdict compares them. */
    public Map<String, List<Map<String, @Nullable Object>>> comparedRows() {
        Map<String, List<Map<String, @Nullable Object>>> tables = new LinkedHashMap<>();
        finalRows.forEach((table, rows) ->
                tables.put(table, rows.stream().map(Row::compared).toList()));
        return tables;
    }

    /** An order of these steps that a file can hold: a rollback stands in for one that would be a mistake there. */
    public List<Integer> writable(Plan plan, List<Integer> order) {
        Set<Integer> cutShort = new HashSet<>();
        List<Integer> writable = new ArrayList<>();
        for (int index : order) {
            StepTrace trace = step(index);
            int unit = plan.unitOf(index);
            if (trace.excused && !trace.step.caught()) {
                cutShort.add(unit);
                writable.add(plan.rollbackOf(unit));
            } else if (!trace.excused && !cutShort.contains(unit)) {
                writable.add(index);
            }
            if (trace.step.verb().endsTransaction()) {
                cutShort.remove(unit);
            }
        }
        return writable;
    }

    public boolean anyWaited() {
        return steps.values().stream().anyMatch(trace -> trace.waited);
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
