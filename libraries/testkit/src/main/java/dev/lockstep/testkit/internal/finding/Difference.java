package dev.lockstep.testkit.internal.finding;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How an execution differs from one serial order.
 *
 * @param results what the calls gave in each, by their numbers, with generated values alike
 * @param rows the first effect that differs, or else the first table that ends otherwise
 */
public record Difference(
        List<Integer> order,
        Trace serial,
        boolean inResults,
        boolean inTasks,
        Sides<List<Value>> results,
        Optional<InTable> rows) {

    public record Sides<T>(T here, T serially) {}

    public record InTable(Source table, Sides<Changes> changes) {}

    /** What was done to a table. A row that changed is one that was removed, and one that was added. */
    public record Changes(List<Map<String, Value>> added, List<Map<String, Value>> removed) {
        /** The final rows, as far as either side has touched them. */
        public List<Map<String, Value>> beside(Changes other) {
            return Stream.concat(added.stream(), RowDifference.without(other.removed, removed).stream())
                    .toList();
        }
    }

    public static Difference between(Trace trace, List<Integer> order, Trace serial, GeneratedValues generated) {
        List<Integer> ran = List.copyOf(serial.outcomes().keySet());
        List<Integer> compared = ran.stream().filter(trace.fates()::isCompared).toList();
        Comparison comparison = generated.compare(ofCalls(trace, compared), ofCalls(serial, compared));
        Set<Source> differing = comparison.differing();
        return new Difference(
                order,
                serial,
                differing.stream().anyMatch(Source.Call.class::isInstance),
                differing.stream().anyMatch(Source.Tasks.class::isInstance),
                new Sides<>(
                        results(generated.roughly(ofCalls(trace, ran))),
                        results(generated.roughly(serial.observations()))),
                differing.stream()
                        .filter(Source::isStored)
                        .min(Comparator.comparing(source -> !(source instanceof Source.Irreversible)))
                        .map(table -> new InTable(
                                table,
                                new Sides<>(changes(comparison.one(), table), changes(comparison.other(), table)))));
    }

    /** The calls of that order, and what ran after them. */
    public List<Integer> ran() {
        return List.copyOf(serial.outcomes().keySet());
    }

    /** The name of the effect that differs, if one does. */
    public Optional<String> effect() {
        return rows.map(InTable::table)
                .filter(Source.Irreversible.class::isInstance)
                .map(Source::toString);
    }

    /** The rows that an execution left, and what these calls gave in it. */
    public static Observations ofCalls(Trace trace, List<Integer> calls) {
        return trace.observations()
                .only(fact -> fact.source() instanceof Source.Tasks tasks
                        ? calls.contains(tasks.call())
                        : !(fact.source() instanceof Source.Call call) || calls.contains(call.index()));
    }

    private static List<Value> results(Observations observations) {
        return observations.facts().stream()
                .filter(fact -> fact.source() instanceof Source.Call)
                .map(Observations.Fact::value)
                .toList();
    }

    private static Changes changes(Observations observations, Source table) {
        return new Changes(observations.rows(table, false), observations.rows(table, true));
    }
}
