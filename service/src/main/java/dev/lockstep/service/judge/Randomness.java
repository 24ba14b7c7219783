package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.service.engine.Play;
import dev.lockstep.service.mapping.Row;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The cells in which two plays of the same serial order differ. They hold random values, and prove nothing. */
record Randomness(Set<Cell> cells) {
    static final Randomness NONE = new Randomness(Set.of());

    /**
     * A column of what a step saw, or of a table's final rows.
     *
     * @param row the first value of the one row that is meant; null for all rows, where that value does not tell them apart
     */
    record Cell(Object source, String column, @Nullable String row) {}

    static Randomness between(Play first, Play second) {
        Set<Cell> cells = new LinkedHashSet<>();
        first.steps()
                .forEach((index, step) ->
                        find(index, step.rows(), second.step(index).rows(), cells));
        first.finalRows()
                .forEach((table, rows) -> find(table, rows, second.finalRows().get(table), cells));
        return new Randomness(cells);
    }

    private static void find(Object source, @Nullable List<Row> first, @Nullable List<Row> second, Set<Cell> cells) {
        if (first == null || second == null) {
            return;
        }
        Map<String, List<Row>> ours = first.stream().collect(Collectors.groupingBy(Randomness::key));
        Map<String, List<Row>> theirs = second.stream().collect(Collectors.groupingBy(Randomness::key));
        if (ours.keySet().equals(theirs.keySet())) {
            ours.forEach((key, rows) -> differing(rows, requireNonNull(theirs.get(key)))
                    .forEach(column -> cells.add(new Cell(source, column, key))));
        } else {
            differing(first, second).forEach(column -> cells.add(new Cell(source, column, null)));
        }
    }

    private static Stream<String> differing(List<Row> first, List<Row> second) {
        return first.stream()
                .flatMap(row -> row.compared().keySet().stream())
                .distinct()
                .filter(column -> !values(first, column).equals(values(second, column)));
    }

    private static List<String> values(List<Row> rows, String column) {
        return rows.stream()
                .map(row -> String.valueOf(row.compared().get(column)))
                .sorted()
                .toList();
    }

    private static String key(Row row) {
        return row.compared().isEmpty()
                ? ""
                : String.valueOf(row.compared().values().iterator().next());
    }

    /** The row as the verdict compares it, less its random cells. */
    Map<String, @Nullable Object> comparable(Object source, Row row) {
        if (cells.isEmpty()) {
            return row.compared();
        }
        Map<String, @Nullable Object> columns = new LinkedHashMap<>(row.compared());
        columns.keySet()
                .removeIf(column -> cells.contains(new Cell(source, column, key(row)))
                        || cells.contains(new Cell(source, column, null)));
        return columns;
    }

    Optional<String> note() {
        String columns = cells.stream()
                .map(cell -> cell.column
                        + (cell.source instanceof Integer step ? " at step " + (step + 1) : " of " + cell.source))
                .distinct()
                .collect(joining(", "));
        return cells.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        "The verdict leaves out values that differ from one replay to the next: " + columns + ".");
    }
}
