package dev.lockstep.core.compare;

import dev.lockstep.core.text.Text;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the part of a value that sets it apart from another, and puts it in few words. */
public final class Contrast {
    private static final int LONGEST = 45;
    private static final int BEFORE_DIFFERENCE = 12;

    private Contrast() {}

    /** The values with no parts, by their paths. A list of such values is one of them. */
    public static Map<String, Value> leaves(Value value) {
        Map<String, Value> leaves = new LinkedHashMap<>();
        collect("", value, leaves);
        return leaves;
    }

    private static void collect(String path, Value value, Map<String, Value> leaves) {
        if (value instanceof Value.Fields fields && !fields.byName().isEmpty()) {
            fields.byName().forEach((name, field) -> collect(path.isEmpty() ? name : path + "." + name, field, leaves));
        } else if (value instanceof Value.Sequence list
                && list.values().stream().anyMatch(Value.Fields.class::isInstance)) {
            leaves.put(path + ".length", Value.of(list.values().size()));
            IntStream.range(0, list.values().size())
                    .forEach(i -> collect(path + "[" + i + "]", list.values().get(i), leaves));
        } else {
            leaves.put(path, value);
        }
    }

    /** The name, with the way to the first part that differs, and that part. */
    static String of(String name, Value value, @Nullable Value other) {
        Map<String, Value> theirs = other == null ? Map.of() : leaves(new Value.Fields("", Map.of(name, other)));
        Map<String, Value> ours = leaves(new Value.Fields("", Map.of(name, value)));
        return Stream.concat(ours.keySet().stream(), theirs.keySet().stream())
                .filter(path -> !Objects.equals(ours.get(path), theirs.get(path)))
                .findFirst()
                .map(path ->
                        ours.containsKey(path) ? path + " " + text(ours.get(path), theirs.get(path)) : "no " + path)
                .orElse(name + " " + text(value, other));
    }

    /** A long text is cut down to where it first differs, and its length is told if that differs too. */
    public static String text(Value value, @Nullable Value other) {
        String ours = whole(value);
        String theirs = other == null ? "" : whole(other);
        if (ours.length() <= LONGEST && theirs.length() <= LONGEST) {
            return ours;
        }
        boolean hasSize = value instanceof Value.Sequence || ours.startsWith("'");
        String size = value instanceof Value.Sequence list
                ? Text.count(list.values().size(), "element")
                : Text.count(ours.length() - 2L, "character");
        int differs = Math.max(0, Arrays.mismatch(ours.toCharArray(), theirs.toCharArray()));
        // A secret is known by its beginning, so the cut never falls within a word.
        int from = differs < LONGEST - BEFORE_DIFFERENCE
                ? 0
                : Math.max(0, ours.lastIndexOf(',', differs - BEFORE_DIFFERENCE));
        int to = Math.min(ours.length(), from + (differs < from + LONGEST ? LONGEST : BEFORE_DIFFERENCE));
        return (from > 0 ? "…" : "")
                + ours.substring(from, to)
                + (to < ours.length() ? "…" : "")
                + (ours.length() == theirs.length() || other == null || !hasSize ? "" : " (" + size + ")");
    }

    private static String whole(Value value) {
        Value shown = value instanceof Value.Masked masked ? masked.shown() : value;
        return shown instanceof Value.Scalar scalar && scalar.plain() instanceof String text && !scalar.secret()
                ? "'" + text.replaceAll("\\s", " ") + "'"
                : shown.toString();
    }
}
