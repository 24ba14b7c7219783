package dev.lockstep.result;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Settings;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What happened in one run of a scenario.
 *
 * @param steps one for each step of the file, in the file's order
 * @param timeline what happened, in the order in which it did
 * @param finalRows by entity, or by table for the scenario's own, in primary-key order
 * @param generatedIds for each column name, the values in this result that a database generated
 * @param symptom whether the anomaly that the scenario names was seen
 * @param notes what a reader should know of this run
 * @param rowsExplained whether some serial order leaves the same rows; null if that is not known
 * @param brokenInvariants the names of those that the final rows break
 */
public record RunResult(
        String scenario,
        Settings settings,
        Environment environment,
        Verdict verdict,
        Map<String, TransactionResult> transactions,
        List<StepResult> steps,
        List<Moment> timeline,
        Map<String, List<Map<String, @Nullable Object>>> finalRows,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, List<Object>> generatedIds,
        Explanation explanation,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Finding symptom,
        List<String> notes,
        @Nullable Boolean rowsExplained,
        List<String> brokenInvariants) {
    public RunResult {
        // A result that was saved before there were invariants has none.
        brokenInvariants = requireNonNullElse(brokenInvariants, List.of());
    }

    public RunResult(
            String scenario,
            Settings settings,
            Environment environment,
            Verdict verdict,
            Map<String, TransactionResult> transactions,
            List<StepResult> steps,
            List<Moment> timeline,
            Map<String, List<Map<String, @Nullable Object>>> finalRows,
            Map<String, List<Object>> generatedIds,
            Explanation explanation,
            @Nullable Finding symptom,
            List<String> notes) {
        this(
                scenario,
                settings,
                environment,
                verdict,
                transactions,
                steps,
                timeline,
                finalRows,
                generatedIds,
                explanation,
                symptom,
                notes,
                null,
                List.of());
    }

    public record Finding(String name, boolean writer, boolean observed) {}

    public boolean usesItem() {
        return finalRows.containsKey(BuiltInEntities.ITEM);
    }

    public RunResult withSymptom(Finding finding) {
        return new RunResult(
                scenario,
                settings,
                environment,
                verdict,
                transactions,
                steps,
                timeline,
                finalRows,
                generatedIds,
                explanation,
                finding,
                notes,
                rowsExplained,
                brokenInvariants);
    }

    /** Those that ended a transaction or were caught, in the order of their steps. */
    public List<Deadlock> deadlocks() {
        return steps.stream()
                .flatMap(step -> Stream.ofNullable(step.failure()))
                .flatMap(failure -> Stream.ofNullable(failure.deadlock()))
                .toList();
    }
}
