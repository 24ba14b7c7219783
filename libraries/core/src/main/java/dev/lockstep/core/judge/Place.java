package dev.lockstep.core.judge;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where in the facts a value stands.
 *
 * @param path the column, followed by the way into a nested value, as in {@code lines[].id}
 * @param pattern for one word of a longer text: what stands between that text's words. Empty for a whole value
 */
public record Place(Object source, String path, String pattern, int word) {
    /** Turns each plain value into another. */
    interface Visitor {
        @Nullable
        Object visit(Place place, @Nullable Object value);
    }

    public static Place of(Object source, String path) {
        return new Place(source, path, "", 0);
    }

    /** Stands for wherever a table's {@link Observations.NewId}s are. */
    static Place ofNewIds(String table) {
        return new Place(table, "", "", -1);
    }

    boolean holdsNewIds() {
        return word < 0;
    }

    /** The value that this place is a word of, or is. */
    public Place whole() {
        return of(source, path);
    }

    static Observations.Fact map(Observations.Fact fact, Visitor visitor) {
        return new Observations.Fact(fact.source(), map(fact.source(), "", fact.values(), visitor), fact.removed());
    }

    private static Map<String, @Nullable Object> map(Object source, String stem, Map<?, ?> values, Visitor visitor) {
        Map<String, @Nullable Object> mapped = new LinkedHashMap<>();
        values.forEach((name, value) ->
                mapped.put(String.valueOf(name), of(source, stem + name).map(value, visitor)));
        return mapped;
    }

    private @Nullable Object map(@Nullable Object value, Visitor visitor) {
        if (value instanceof Map<?, ?> values) {
            return map(source, path + ".", values, visitor);
        }
        if (value instanceof Observations.Unordered unordered) {
            return new Observations.Unordered(mapAll(unordered.values(), visitor));
        }
        return value instanceof List<?> values ? mapAll(values, visitor) : visitor.visit(this, value);
    }

    private List<@Nullable Object> mapAll(List<?> values, Visitor visitor) {
        List<@Nullable Object> mapped = new ArrayList<>();
        values.forEach(value -> mapped.add(of(source, path + "[]").map(value, visitor)));
        return mapped;
    }

    /** The words of a value that stands here, each at its own place. A JSON text can hold an id beside a balance. */
    Map<Place, String> words(Object value) {
        String text = Words.text(value);
        String between = value instanceof String ? Words.pattern(text) : Words.ONE;
        if (between.equals(Words.ONE) || text.isEmpty()) {
            return Map.of(this, text);
        }
        Map<Place, String> words = new LinkedHashMap<>();
        Words.of(text).forEach(word -> words.put(new Place(source, path, between, words.size()), word));
        return words.isEmpty() ? Map.of(this, text) : words;
    }
}
