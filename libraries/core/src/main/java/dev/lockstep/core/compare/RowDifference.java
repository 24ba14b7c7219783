package dev.lockstep.core.compare;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Text;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Words for what each of two lists of rows has and the other lacks.
 *
 * @param row which row that is, as in " for id 7", or nothing
 */
public record RowDifference(String ours, String theirs, String row) {
    private static final int MOST_COLUMNS = 4;

    /**
     * The order of rows does not count.
     *
     * @param nameTheRow whether to say which row differs even if there is only one
     */
    public static Optional<RowDifference> between(
            List<Map<String, Value>> ours, List<Map<String, Value>> theirs, boolean nameTheRow) {
        if (ours.equals(theirs)) {
            return Optional.empty();
        }
        List<Map<String, Value>> onlyOurs = without(ours, theirs);
        List<Map<String, Value>> onlyTheirs = without(theirs, ours);
        if (onlyOurs.isEmpty() && onlyTheirs.isEmpty()) {
            return Optional.empty();
        }
        if (ours.size() != theirs.size()) {
            return Optional.of(new RowDifference(summary(ours), summary(theirs), ""));
        }
        Map<String, Value> mine = onlyOurs.get(0);
        Map<String, Value> other = onlyTheirs.get(0);
        String key = mine.isEmpty() ? "" : mine.keySet().iterator().next();
        boolean sameRow = mine.size() > 1 && Objects.equals(mine.get(key), other.get(key));
        String place =
                sameRow && (nameTheRow || ours.size() > 1) ? " for " + key + " " + Rows.value(mine.get(key)) : "";
        return Optional.of(new RowDifference(differing(mine, other), differing(other, mine), place));
    }

    /** Each of the others takes away one equal element. */
    public static <T> List<T> without(List<T> elements, List<T> others) {
        Map<T, Integer> left = new HashMap<>();
        others.forEach(element -> left.merge(element, 1, Integer::sum));
        return elements.stream()
                .filter(element -> left.merge(element, -1, Integer::sum) < 0)
                .toList();
    }

    private static String differing(Map<String, Value> row, Map<String, Value> other) {
        Map<String, Value> columns = new LinkedHashMap<>(row);
        columns.entrySet().removeAll(other.entrySet());
        return columns.isEmpty()
                ? Rows.row(row)
                : columns.entrySet().stream()
                        .limit(MOST_COLUMNS)
                        .map(column -> Contrast.of(column.getKey(), column.getValue(), other.get(column.getKey())))
                        .collect(joining(", ", "", columns.size() > MOST_COLUMNS ? ", …" : ""));
    }

    private static String summary(List<Map<String, Value>> rows) {
        return rows.isEmpty()
                ? "no rows"
                : Text.count(rows.size(), "row") + (rows.size() <= 3 ? " (" + Rows.rows(rows) + ")" : "");
    }
}
