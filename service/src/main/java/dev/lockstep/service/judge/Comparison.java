package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.result.Failure;
import dev.lockstep.result.RowText;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds a play against a serial replay of it. */
final class Comparison {
    /**
     * Where two plays part.
     *
     * @param step the step that saw something else; null if it is the final rows of the table that differ
     */
    record Difference(@Nullable StepTrace step, @Nullable String table, String actual, String serial) {}

    private final Randomness randomness;

    Comparison(Randomness randomness) {
        this.randomness = randomness;
    }

    /** The first of these steps that went otherwise in the replay. */
    Optional<Difference> inSteps(List<StepTrace> steps, Play replay) {
        for (StepTrace actual : steps) {
            StepTrace serial = replay.steps().get(actual.index());
            if (serial == null) {
                continue;
            }
            Failure failure = serial.failure();
            if (!serial.done()) {
                return Optional.of(new Difference(
                        actual,
                        null,
                        "it succeeded",
                        failure == null
                                ? "been skipped"
                                : "failed (" + failure.kind().keyword() + ")"));
            }
            if (!Objects.equals(actual.updated(), serial.updated())) {
                return Optional.of(new Difference(
                        actual,
                        null,
                        "it changed " + actual.updated(),
                        "changed " + rowCount(requireNonNullElse(serial.updated(), 0L))));
            }
            Optional<Difference> seen = between(actual.index(), actual.rows(), serial.rows(), false)
                    .map(words -> new Difference(actual, null, "it saw " + words.get(0), "seen " + words.get(1)));
            if (seen.isPresent()) {
                return seen;
            }
        }
        return Optional.empty();
    }

    Optional<Difference> inFinalRows(Play play, Play replay) {
        return Stream.concat(play.finalRows().keySet().stream(), replay.finalRows().keySet().stream())
                .distinct()
                .flatMap(table -> between(
                        table, play.finalRows().get(table), replay.finalRows().get(table), true)
                        .map(words -> new Difference(null, table, words.get(0), words.get(1)))
                        .stream())
                .findFirst();
    }

    /** Words for what each side has and the other lacks. The order of rows does not count. */
    private Optional<List<String>> between(
            Object source, @Nullable List<Row> actual, @Nullable List<Row> serial, boolean nameTheRow) {
        List<Map<String, @Nullable Object>> ours = comparable(source, actual);
        List<Map<String, @Nullable Object>> theirs = comparable(source, serial);
        if (ours.equals(theirs)) {
            return Optional.empty();
        }
        List<Map<String, @Nullable Object>> onlyOurs = without(ours, theirs);
        List<Map<String, @Nullable Object>> onlyTheirs = without(theirs, ours);
        if (onlyOurs.isEmpty() && onlyTheirs.isEmpty()) {
            return Optional.empty();
        }
        if (ours.size() != theirs.size()) {
            return Optional.of(List.of(summary(ours), summary(theirs)));
        }
        Map<String, @Nullable Object> mine = onlyOurs.get(0);
        Map<String, @Nullable Object> other = onlyTheirs.get(0);
        String key = mine.keySet().iterator().next();
        boolean sameRow = mine.size() > 1 && Objects.equals(mine.get(key), other.get(key));
        String place =
                sameRow && (nameTheRow || ours.size() > 1) ? " for " + key + " " + RowText.value(mine.get(key)) : "";
        return Optional.of(List.of(differing(mine, other), differing(other, mine) + place));
    }

    private List<Map<String, @Nullable Object>> comparable(Object source, @Nullable List<Row> rows) {
        return rows == null
                ? List.of()
                : rows.stream().map(row -> randomness.comparable(source, row)).toList();
    }

    private static <T> List<T> without(List<T> rows, List<T> others) {
        Map<T, Integer> left = new HashMap<>();
        others.forEach(row -> left.merge(row, 1, Integer::sum));
        return rows.stream()
                .filter(row -> left.merge(row, -1, Integer::sum) < 0)
                .toList();
    }

    private static String differing(Map<String, @Nullable Object> row, Map<String, @Nullable Object> other) {
        Map<String, @Nullable Object> columns = new LinkedHashMap<>(row);
        columns.entrySet().removeAll(other.entrySet());
        return RowText.row(columns.isEmpty() ? row : columns);
    }

    private static String summary(List<Map<String, @Nullable Object>> rows) {
        return rows.isEmpty()
                ? "no rows"
                : rowCount(rows.size()) + (rows.size() <= 3 ? " (" + RowText.rows(rows) + ")" : "");
    }

    private static String rowCount(long count) {
        return count + (count == 1 ? " row" : " rows");
    }
}
