package dev.lockstep.core.locks;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Locks;
import dev.lockstep.core.text.Text;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts a lock into words. */
final class LockWords {
    private static final int MOST_STEPS = 3;

    private LockWords() {}

    /** The steps are, for each holder, those of which one took the lock. */
    static Lock of(Locks.Wanted wanted, Map<String, List<Integer>> steps, boolean showsKey) {
        Locks.Key known = showsKey ? wanted.key() : null;
        String key = known == null ? null : requireNonNullElse(known.text(), "supremum");
        String held = steps.entrySet().stream()
                .map(holder -> holder.getKey() + holds(wanted) + since(holder.getValue()))
                .collect(joining(", and "));
        String text = wanted.kind() == Locks.Kind.TRANSACTION
                ? "wants the transaction of "
                        + (steps.isEmpty() ? "another session" : Text.list(List.copyOf(steps.keySet()))) + " to end"
                : "wants " + what(wanted, known) + (held.isEmpty() ? "" : "; " + held);
        return new Lock(
                wanted.table(),
                wanted.index(),
                wanted.mode(),
                wanted.kind().name().toLowerCase(Locale.ROOT).replace('_', '-'),
                key,
                List.copyOf(steps.keySet()),
                text);
    }

    private static String what(Locks.Wanted wanted, Locks.@Nullable Key key) {
        String table = requireNonNullElse(wanted.table(), "a table");
        String index = wanted.index() == null ? table : "index " + wanted.index() + " of " + table;
        String mode = wanted.mode();
        String lock = mode == null ? "a lock" : (mode.matches("(?i)[aeiou].*") ? "an " : "a ") + mode + " lock";
        String value = key == null
                ? null
                : key.text() != null && key.columns().size() > 1 ? "(" + key.text() + ")" : key.text();
        boolean primary = wanted.index() == null || wanted.index().matches("PRIMARY|GEN_CLUST_INDEX");
        // The values of another index are no id.
        String row = key == null || value == null
                ? "a row"
                : primary
                        ? "row " + value
                        : "a row with "
                                + (key.columns().size() > 1
                                        ? "(" + String.join(", ", key.columns()) + ")"
                                        : String.join("", key.columns()))
                                + " = " + value;
        String place = primary ? " of " + table : " in " + index;
        return switch (wanted.kind()) {
            case GAP ->
                "to insert into "
                        + (key == null
                                ? "a gap in "
                                : value == null ? "the gap at the end of " : "the gap before " + value + " in ")
                        + index;
            case ROW -> lock + " on " + row + place;
            case NEXT_KEY -> lock + " on " + row + place + " and the gap before it";
            case KEY -> "to insert a key into " + index;
            case TABLE -> lock + " on " + (wanted.table() == null ? table : "the table " + table);
            case METADATA -> "a metadata lock";
            case NAMED, TRANSACTION -> value == null ? "a named lock" : "the advisory lock " + value;
        };
    }

    private static String holds(Locks.Wanted wanted) {
        return switch (wanted.kind()) {
            case GAP -> " has locked that gap";
            case KEY -> " has written the same key";
            case ROW, NEXT_KEY -> wanted.heldShared() ? " has had a shared lock on that row" : " has locked that row";
            case TABLE, METADATA, NAMED, TRANSACTION -> " is in its way";
        };
    }

    private static String since(List<Integer> steps) {
        return steps.isEmpty() || steps.size() > MOST_STEPS
                ? ""
                : steps.stream().map(String::valueOf).collect(joining(" or ", " since step ", ""));
    }
}
