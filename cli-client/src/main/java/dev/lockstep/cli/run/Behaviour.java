package dev.lockstep.cli.run;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.result.Environment;
import dev.lockstep.result.Failure;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.settings.Framework;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a run did, without what differs from one run to the next anyway: times, generated ids, timestamp values. */
public final class Behaviour {
    private static final Pattern TIMESTAMP = Pattern.compile("\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d.*");
    private static final String ANY_TIME = "(time)";

    private Behaviour() {}

    /** Each thing that can be told of the run and of how its entities were mapped, in words. */
    public static Map<String, String> of(RunResult run) {
        Map<String, String> facts = new LinkedHashMap<>();
        Environment environment = requireNonNullElse(run.environment(), new Environment("", "", ""));
        facts.put("like", requireNonNullElse(environment.like(), Framework.QUARKUS.keyword()));
        Optional.ofNullable(environment.hibernateSettings()).ifPresent(facts::putAll);
        Optional.ofNullable(environment.migrations()).ifPresent(scripts -> facts.put("migrations", scripts));
        facts.put("verdict", run.verdict().keyword());
        if (!run.brokenInvariants().isEmpty()) {
            facts.put("broken invariants", String.join(", ", run.brokenInvariants()));
        }
        run.transactions().forEach((name, result) -> {
            facts.put(name, result.ending() + (result.waited() ? ", waited" : ""));
            Failure failure = result.failure();
            if (failure != null) {
                facts.put(
                        name + " throws",
                        failure.exceptions().stream()
                                .map(type -> type.replaceFirst(".*\\.", ""))
                                .collect(joining(" > ")));
            }
        });
        List<StepResult> steps = requireNonNullElse(run.steps(), List.of());
        for (int i = 0; i < steps.size(); i++) {
            StepResult step = steps.get(i);
            List<Map<String, @Nullable Object>> rows = step.rows();
            facts.put(
                    "step " + (i + 1) + " (" + step.tx() + ")",
                    step.status().keyword()
                            + (step.waited() ? ", waited" : "")
                            + (step.stopped() ? ", false" : "")
                            + (step.updated() == null ? "" : ", changed " + step.updated())
                            + (rows == null ? "" : ", saw " + rows(rows, run)));
        }
        run.finalRows().forEach((table, rows) -> facts.put("final " + table, rows(rows, run)));
        return facts;
    }

    private static String rows(List<Map<String, @Nullable Object>> rows, RunResult run) {
        Map<String, List<Object>> generated = requireNonNullElse(run.generatedIds(), Map.of());
        List<String> texts = rows.stream()
                .map(row -> RowText.row(steady(row, generated)))
                .sorted()
                .toList();
        return rows.isEmpty() ? "no rows" : String.join("; ", texts);
    }

    private static Map<String, @Nullable Object> steady(Map<?, ?> row, Map<String, List<Object>> generated) {
        Map<String, @Nullable Object> steady = new LinkedHashMap<>();
        row.forEach((column, value) -> {
            String name = column.toString();
            if (value instanceof Map<?, ?> nested) {
                steady.put(name, steady(nested, generated));
            } else if (value != null && generated.getOrDefault(name, List.of()).contains(value)) {
                steady.put(name, "(generated)");
            } else {
                steady.put(
                        name,
                        value instanceof String text && TIMESTAMP.matcher(text).matches() ? ANY_TIME : value);
            }
        });
        return steady;
    }
}
