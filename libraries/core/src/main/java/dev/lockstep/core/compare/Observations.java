package dev.lockstep.core.compare;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.home.Secrets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one execution gave, as far as it is judged.
 *
 * @param drawn numbers that the database is known to have generated in it
 */
public record Observations(List<Fact> facts, Set<String> drawn, Instant start, Instant end) {

    /**
     * A row, or what a worker returned.
     *
     * @param removed whether this is a given row that is gone, or was changed into another
     */
    public record Fact(Source source, Value value, boolean removed) {
        /** With each value in it that has no parts turned into another. */
        Fact map(BiFunction<ValuePath, Value, Value> leaf) {
            return new Fact(source, ValuePath.of(source, "").map(value, leaf), removed);
        }
    }

    public Observations only(Predicate<Fact> wanted) {
        return new Observations(facts.stream().filter(wanted).toList(), drawn, start, end);
    }

    /** The rows of one source that are there, or those that are gone. */
    public List<Map<String, Value>> rows(Source source, boolean removed) {
        return facts.stream()
                .filter(fact -> fact.removed == removed && fact.source.equals(source))
                .map(fact -> ((Value.Fields) fact.value).byName())
                .toList();
    }

    /** Every plain value, as text. */
    public Set<String> values() {
        return leaves(Value.Scalar.class)
                .filter(value -> value.plain() != null)
                .map(Value.Scalar::text)
                .collect(toSet());
    }

    /** The ids of each table that stand in the facts as such. */
    Map<ValuePath, Set<String>> newIds() {
        return leaves(Value.NewId.class)
                .collect(groupingBy(
                        ValuePath::ofNewIds, Collectors.mapping(id -> id.id().text(), toSet())));
    }

    private <V extends Value> Stream<V> leaves(Class<V> type) {
        List<Value> leaves = new ArrayList<>();
        facts.forEach(fact -> fact.map((path, value) -> {
            leaves.add(value);
            return value;
        }));
        return leaves.stream().filter(type::isInstance).map(type::cast);
    }

    /** A short text that is equal for equal rows, for one who cannot keep them all. */
    public String fingerprint() {
        return Secrets.fingerprint(net().entrySet().stream()
                .map(counted -> counted.getValue() + " " + counted.getKey().source + " "
                        + counted.getKey()
                                .map((path, value) ->
                                        value instanceof Value.Masked masked ? Value.of(masked.mask()) : value)
                                .value
                                .plain())
                .sorted()
                .collect(joining("\n")));
    }

    /** How often each fact is there. A row that was removed and is there again cancels out. */
    public Map<Fact, Integer> net() {
        Map<Fact, Integer> net = new HashMap<>();
        for (Fact fact : facts) {
            net.merge(new Fact(fact.source, fact.value, false), fact.removed ? -1 : 1, Integer::sum);
        }
        net.values().removeIf(count -> count == 0);
        return net;
    }
}
