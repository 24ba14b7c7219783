package dev.lockstep.scenario;

import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads {@code symptom} and {@code expect}, which refer to a scenario's steps and transactions. */
final class ExpectationReader {
    static final List<String> WHEN_KEYS =
            List.of("isolation", "versioning", "snapshotIsolation", "lockMode", "database");
    static final List<String> EXPECT_KEYS =
            List.of("when", "verdict", "symptom", "outcomes", "waited", "saw", "statements", "finalRows");
    static final List<String> SYMPTOM_KEYS = List.of("name", "writer", "outcomes", "waited", "saw", "finalRows");

    private static final Observation NOTHING =
            new Observation(null, null, Map.of(), Map.of(), Map.of(), Map.of(), Map.of());

    private final Scenario body;

    ExpectationReader(Scenario body) {
        this.body = body;
    }

    Scenario complete(YamlNode.Fields fields) {
        Symptom symptom = fields.get("symptom").map(this::symptom).orElse(null);
        return new Scenario(
                body.name(),
                body.description(),
                body.remedy(),
                body.settings(),
                body.transactions(),
                body.schema(),
                body.given(),
                body.steps(),
                symptom,
                fields.list("expect", node -> expectation(node, symptom != null)),
                body.invariants(),
                body.judge());
    }

    private Symptom symptom(YamlNode node) {
        YamlNode.Fields fields = node.fields(SYMPTOM_KEYS);
        return new Symptom(
                fields.get("name")
                        .orElseThrow(() -> node.error("a symptom needs a name"))
                        .text(),
                fields.get("writer").map(YamlNode::truth).orElse(false),
                observation(fields, node));
    }

    private Expectation expectation(YamlNode node, boolean hasSymptom) {
        YamlNode.Fields fields = node.fields(EXPECT_KEYS);
        if (fields.get("symptom").isPresent() && !hasSymptom) {
            throw node.error("this expects a symptom, but the scenario names none");
        }
        YamlNode.Fields when =
                fields.get("when").map(map -> map.fields(WHEN_KEYS)).orElse(new YamlNode.Fields(Map.of()));
        return new Expectation(
                new SettingsGrid(
                        choices(when, "isolation", Isolation::parse),
                        choices(when, "versioning", Versioning::parse),
                        choices(when, "snapshotIsolation", text -> Spelling.truth("snapshotIsolation", text)),
                        choices(when, "lockMode", LockMode::parse)),
                choices(when, "database", Database::parse),
                observation(fields, node),
                node.line());
    }

    private static <T> List<T> choices(YamlNode.Fields when, String key, Function<String, T> parser) {
        return when.get(key).map(YamlNode::oneOrMore).orElse(List.of()).stream()
                .map(node -> node.as(parser))
                .toList();
    }

    private Observation observation(YamlNode.Fields fields, YamlNode place) {
        Observation observation = new Observation(
                fields.parse("verdict", Verdict::parse),
                fields.get("symptom").map(YamlNode::truth).orElse(null),
                fields.map("outcomes", (name, node) -> ofUnit(name, node).as(ExpectationReader::ending)),
                fields.map("waited", (name, node) -> ofUnit(name, node).truth()),
                fields.map("saw", (step, node) -> rows(ofStep(step, node))),
                fields.map("statements", (step, node) -> ofStep(step, node).number(0, Integer.MAX_VALUE)),
                fields.map("finalRows", (table, node) -> rows(node)));
        if (observation.equals(NOTHING)) {
            throw place.error("this states nothing: add outcomes, saw or finalRows, or a verdict");
        }
        return observation;
    }

    private static String ending(String text) {
        Keyword[] endings = Stream.<Keyword>concat(Arrays.stream(Outcome.values()), Arrays.stream(FailureKind.values()))
                .toArray(Keyword[]::new);
        return Keyword.parse("outcome", endings, text).keyword();
    }

    private static List<Map<String, @Nullable Object>> rows(YamlNode node) {
        return node.value() instanceof Map
                ? List.of(node.values())
                : node.list().stream().map(YamlNode::values).toList();
    }

    private YamlNode ofUnit(String name, YamlNode node) {
        ScenarioReader.requireUnit(name, node, body.units());
        return node;
    }

    private YamlNode ofStep(String reference, YamlNode node) {
        if (body.indexOf(reference).isEmpty()) {
            List<String> labels = body.steps().stream()
                    .map(Step::label)
                    .filter(Objects::nonNull)
                    .toList();
            throw node.error("no step has the label or number " + Spelling.quote(reference) + "."
                    + Spelling.suggestion(reference, labels));
        }
        return node;
    }
}
