package dev.lockstep.scenario;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Statements about a result. Steps are named by label or number. A row states only the columns that matter.
 *
 * @param outcomes an outcome or a failure's kind for each transaction
 * @param statements how many SQL statements a step sent
 */
public record Observation(
        @Nullable Verdict verdict,
        @Nullable Boolean symptom,
        Map<String, String> outcomes,
        Map<String, Boolean> waited,
        Map<String, List<Map<String, @Nullable Object>>> saw,
        Map<String, Integer> statements,
        Map<String, List<Map<String, @Nullable Object>>> finalRows) {

    /** A statement that a result does not bear out. */
    public record Miss(String what, String expected, String actual) {}

    public List<Miss> missesIn(Scenario scenario, RunResult result) {
        List<Miss> misses = new ArrayList<>();
        compare(
                misses,
                "verdict",
                verdict == null ? null : verdict.keyword(),
                result.verdict().keyword());
        RunResult.Finding finding = result.symptom();
        compare(misses, "symptom", symptom, finding != null && finding.observed());
        outcomes.forEach((name, expected) -> {
            TransactionResult actual = requireNonNull(result.transactions().get(name));
            if (!expected.equals(actual.outcome().keyword())) {
                compare(misses, name, expected, actual.ending());
            }
        });
        waited.forEach((name, expected) -> compare(
                misses,
                name + " waited",
                expected,
                requireNonNull(result.transactions().get(name)).waited()));
        Function<String, StepResult> step =
                reference -> result.steps().get(scenario.indexOf(reference).orElseThrow());
        saw.forEach((reference, rows) -> compareRows(
                misses,
                "step " + reference + " saw",
                rows,
                step.apply(reference).rows()));
        statements.forEach((reference, count) -> compare(
                misses,
                "statements of step " + reference,
                count,
                step.apply(reference).sql().size()));
        finalRows.forEach((table, rows) ->
                compareRows(misses, "final " + table, rows, result.finalRows().get(table)));
        return misses;
    }

    private static void compare(List<Miss> misses, String what, @Nullable Object expected, Object actual) {
        if (expected != null && !expected.equals(actual)) {
            misses.add(new Miss(what, expected.toString(), actual.toString()));
        }
    }

    private static void compareRows(
            List<Miss> misses,
            String what,
            List<Map<String, @Nullable Object>> expected,
            @Nullable List<Map<String, @Nullable Object>> actual) {
        if (!matches(expected, actual)) {
            misses.add(new Miss(
                    what, RowText.rows(expected), actual == null ? "nothing of the kind" : RowText.rows(actual)));
        }
    }

    /** Whether a value in a result is what a file's text says, read as the type that the result has. */
    private static boolean matches(@Nullable Object expected, @Nullable Object actual) {
        if (expected instanceof Map<?, ?> columns && actual instanceof Map<?, ?> row) {
            return columns.entrySet().stream()
                    .allMatch(column ->
                            row.containsKey(column.getKey()) && matches(column.getValue(), row.get(column.getKey())));
        }
        if (expected instanceof List<?> wanted && actual instanceof List<?> found) {
            return wanted.size() == found.size()
                    && IntStream.range(0, wanted.size()).allMatch(i -> matches(wanted.get(i), found.get(i)));
        }
        if (!(expected instanceof String text) || actual == null) {
            return expected == null && actual == null;
        }
        try {
            if (actual instanceof Boolean truth) {
                return Spelling.truth("", text) == truth;
            }
            return actual instanceof Number
                    ? new BigDecimal(text).compareTo(new BigDecimal(actual.toString())) == 0
                    : text.equals(actual);
        } catch (NumberFormatException | InputException anotherType) {
            return false;
        }
    }
}
