package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The cells in which two plays of the same serial order differ. One random value is as good as another there, but it is
 * still not the NULL or the given value that the cell may have had before.
 *
 * @param steady the values that both plays had, each with its column
 */
record Randomness(Set<Cell> cells, Set<List<Object>> steady) {
    static final Randomness NONE = new Randomness(Set.of(), Set.of());
    private static final String RANDOM = "(random)";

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
        Set<List<Object>> steady = values(first);
        steady.retainAll(values(second));
        return new Randomness(cells, steady);
    }

    private static Set<List<Object>> values(Play play) {
        return Stream.concat(
                        play.finalRows().values().stream(),
                        play.steps().values().stream().map(StepTrace::rows).filter(Objects::nonNull))
                .flatMap(List::stream)
                .flatMap(row -> row.compared().entrySet().stream())
                .map(cell -> Arrays.<Object>asList(cell.getKey(), cell.getValue()))
                .collect(Collectors.toCollection(HashSet::new));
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

    /** The row as the verdict compares it, with its random values blanked. */
    Map<String, @Nullable Object> comparable(Object source, Row row) {
        if (cells.isEmpty()) {
            return row.compared();
        }
        Map<String, @Nullable Object> columns = new LinkedHashMap<>(row.compared());
        columns.replaceAll((column, value) -> {
            boolean inRandomCell = cells.contains(new Cell(source, column, key(row)))
                    || cells.contains(new Cell(source, column, null));
            boolean known = value == null || value.equals(Row.NOW) || steady.contains(List.of(column, value));
            return inRandomCell && !known ? RANDOM : value;
        });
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
