package dev.lockstep.core.compare;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * Where in the facts a value stands.
 *
 * @param path the column, followed by the way into a nested value, as in {@code lines[].id}
 * @param pattern for one word of a longer text: what stands between that text's words. Empty for a whole value
 */
public record ValuePath(Source source, String path, String pattern, int word) {
    static final ValuePath DRAWN = of(new Source.Drawn(), "");

    public static ValuePath of(Source source, String path) {
        return new ValuePath(source, path, "", 0);
    }

    public static ValuePath ofColumn(String table, String column) {
        return of(new Source.Stored(table), column);
    }

    static ValuePath ofNewIds(Value.NewId id) {
        return of(new Source.NewIds(id.table()), "");
    }

    /** Whether it stands for values that are known to be new ids, and for no place in a fact. */
    boolean holdsNewIds() {
        return source instanceof Source.NewIds || source instanceof Source.Drawn;
    }

    /** The value that this is a word of, or is. */
    public ValuePath whole() {
        return of(source, path);
    }

    Value map(Value value, BiFunction<ValuePath, Value, Value> leaf) {
        if (value instanceof Value.Fields fields) {
            Map<String, Value> mapped = new LinkedHashMap<>();
            fields.byName()
                    .forEach((name, field) -> mapped.put(
                            name,
                            of(source, path.isEmpty() ? name : path + "." + name)
                                    .map(field, leaf)));
            return new Value.Fields(fields.type(), mapped);
        } else if (value instanceof Value.Unordered set) {
            return new Value.Unordered(mapAll(set.values(), leaf));
        }
        return value instanceof Value.Sequence list
                ? new Value.Sequence(mapAll(list.values(), leaf))
                : leaf.apply(this, value);
    }

    private List<Value> mapAll(List<Value> values, BiFunction<ValuePath, Value, Value> leaf) {
        return values.stream()
                .map(value -> of(source, path + "[]").map(value, leaf))
                .toList();
    }

    /** The words of a value that stands here, each at its own path. A JSON text can hold an id beside a balance. */
    Map<ValuePath, String> words(Value.Scalar value) {
        String text = value.text();
        String between = value.plain() instanceof String && !value.secret() ? ValueText.pattern(text) : ValueText.ONE;
        if (between.equals(ValueText.ONE) || text.isEmpty()) {
            return Map.of(this, text);
        }
        Map<ValuePath, String> words = new LinkedHashMap<>();
        ValueText.of(text).forEach(word -> words.put(new ValuePath(source, path, between, words.size()), word));
        return words.isEmpty() ? Map.of(this, text) : words;
    }
}
