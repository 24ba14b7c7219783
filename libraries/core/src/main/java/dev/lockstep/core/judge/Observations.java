package dev.lockstep.core.judge;

import dev.lockstep.core.text.Rows;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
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
