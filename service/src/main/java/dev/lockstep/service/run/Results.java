package dev.lockstep.service.run;

import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Symptom;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.service.verify.Explainer;
import dev.lockstep.service.verify.ScenarioVerifier;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a play and its verdict together as a result. */
public final class Results {
    private Results() {}

    private static Map<String, List<Object>> generatedIds(ScenarioTrace play) {
        Map<String, Set<Object>> ids = new TreeMap<>();
        Stream.concat(
                        play.finalRows().values().stream(),
                        play.steps().values().stream().map(StepTrace::rows).filter(Objects::nonNull))
                .flatMap(List::stream)
                .forEach(row ->
                        row.forEachGenerated((column, id) -> ids.computeIfAbsent(column, name -> new LinkedHashSet<>())
                                .add(id)));
        Map<String, List<Object>> lists = new TreeMap<>();
        ids.forEach((column, values) -> lists.put(column, List.copyOf(values)));
        return lists;
    }

    public static RunResult of(Plan plan, ScenarioVerifier verifier, ScenarioVerifier.Judgement judgement) {
        Scenario scenario = plan.scenario();
        ScenarioTrace play = judgement.play();
        Map<String, List<Map<String, @Nullable Object>>> finalRows = new LinkedHashMap<>();
        play.finalRows()
                .forEach((table, rows) -> finalRows.put(
                        table,
                        rows.stream().limit(Scenario.MOST_ROWS).map(Row::shown).toList()));
        RunResult result = new RunResult(
                scenario.name(),
                plan.settings(),
                plan.environment(),
                judgement.verdict(),
                play.outcomes(plan),
                IntStream.range(0, scenario.steps().size())
                        .mapToObj(index -> play.step(index).result())
                        .toList(),
                play.timeline(),
                finalRows,
                generatedIds(play),
                Explainer.explain(plan, judgement),
                null,
                Stream.of(plan.caveats(), play.races(), play.aftermath().notes(), verifier.notes(plan))
                        .flatMap(List::stream)
                        .toList(),
                judgement.rowsExplained(),
                play.aftermath().brokenInvariants());
        Symptom symptom = scenario.symptom();
        return symptom == null
                ? result
                : result.withSymptom(new RunResult.Finding(
                        symptom.name(),
                        symptom.writer(),
                        symptom.observation().missesIn(scenario, result).isEmpty()));
    }
}
