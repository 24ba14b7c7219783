package dev.lockstep.core.judge;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.text.Rows;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one play gave, as far as it is judged.
 *
 * @param drawn numbers that the database is known to have generated in it
 */
public record Observations(List<Fact> facts, Set<String> drawn, Instant start, Instant end) {
    /**
     * A row, or what a worker returned. A value is null, a number, a truth value, text, or a {@link Map}, {@link List}
     * or {@link Unordered} of values.
     *
     * @param source a table, or whatever else gave it
     * @param removed whether this is a given row that is gone, or was changed into another
     */
    public record Fact(Object source, Map<String, @Nullable Object> values, boolean removed) {}

    /** A value that is known to be an id which the play generated for a row of that table. */
    public record NewId(String table, Object shown) {
        String id() {
            return Words.text(shown);
        }

        @Override
        public String toString() {
            return "(generated)";
        }
    }

    /** Values whose order does not count. */
    public record Unordered(List<@Nullable Object> values) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Unordered that
                    && values.size() == that.values.size()
                    && RowDifference.without(values, that.values).isEmpty();
        }

        @Override
        public int hashCode() {
            return values.stream().mapToInt(Objects::hashCode).sum();
        }

        @Override
        public String toString() {
            return Rows.value(values);
        }
    }

    public Observations only(Predicate<Fact> wanted) {
        return new Observations(facts.stream().filter(wanted).toList(), drawn, start, end);
    }

    /** The facts of one source that are there, or those that are gone. */
    public List<Map<String, @Nullable Object>> rows(Object source, boolean removed) {
        return facts.stream()
                .filter(fact -> fact.removed == removed && fact.source.equals(source))
                .map(Fact::values)
                .toList();
    }

    /** Every plain value, as text. */
    public Set<String> values() {
        return leaves().filter(value -> !(value instanceof NewId))
                .map(Words::text)
                .collect(toSet());
    }

    /** The ids of each table that stand in the facts as {@link NewId}s. */
    Map<Place, Set<String>> newIds() {
        return leaves().filter(NewId.class::isInstance)
                .map(NewId.class::cast)
                .collect(groupingBy(id -> Place.ofNewIds(id.table), Collectors.mapping(NewId::id, toSet())));
    }

    private Stream<Object> leaves() {
        List<Object> leaves = new ArrayList<>();
        facts.forEach(fact -> Place.map(fact, (place, value) -> {
            Optional.ofNullable(value).ifPresent(leaves::add);
            return value;
        }));
        return leaves.stream();
    }

    /** How often each fact is there. A row that was removed and is there again cancels out. */
    public Map<Fact, Integer> net() {
        Map<Fact, Integer> net = new HashMap<>();
        for (Fact fact : facts) {
            net.merge(new Fact(fact.source, fact.values, false), fact.removed ? -1 : 1, Integer::sum);
        }
        net.values().removeIf(count -> count == 0);
        return net;
    }
}
