package dev.lockstep.scenario;

import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.Settings;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.FlowStyle;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Writes a scenario as YAML that reads back the same. */
public final class ScenarioWriter {
    /** Text that needs no quotes in any position, and that no YAML reader takes for null. */
    private static final Pattern PLAIN =
            Pattern.compile("(?i)(?!null$)-?[\\p{L}\\p{N}_][\\p{L}\\p{N}_ .=<>*()+;'-]*+(?<! )");

    private ScenarioWriter() {}

    public static String write(Scenario scenario) {
        Symptom symptom = scenario.symptom();
        Map<String, Object> transactions = new LinkedHashMap<>();
        scenario.transactions().forEach((name, settings) -> transactions.put(name, settings(settings)));
        Map<String, Object> invariants = new LinkedHashMap<>();
        scenario.invariants().forEach((name, select) -> invariants.put(name, select.subject()));
        Entries root = new Entries()
                .put("name", scenario.name())
                .unlessEmpty("description", scenario.description())
                .unlessEmpty("remedy", scenario.remedy())
                .unlessEmpty("settings", settings(scenario.settings()))
                .unlessEmpty("transactions", transactions)
                .lines("schema", scenario.schema(), Setup::subject)
                .lines("given", scenario.given(), ScenarioWriter::given)
                .lines("steps", scenario.steps(), step -> block(Map.of(step.tx(), action(step))))
                .put("invariants", invariants.isEmpty() ? null : block(invariants))
                .put("judge", scenario.judge() == Judging.EVERYTHING ? null : scenario.judge())
                .put("symptom", symptom == null ? null : symptom(symptom))
                .lines("expect", scenario.expect(), ScenarioWriter::expectation);
        return YamlSyntax.write(block(root.map));
    }

    /** A step on one line, without the dash before it. */
    public static String write(Step step) {
        return YamlSyntax.write(block(Map.of(step.tx(), action(step)))).strip();
    }

    private static Node given(Setup setup) {
        Map<String, @Nullable Object> values = setup.values();
        return block(values == null ? Map.of("sql", setup.subject()) : Map.of(setup.subject(), values));
    }

    private static Object action(Step step) {
        boolean assigns = step.verb() == Verb.SET || step.verb() == Verb.ADD;
        Entries action = new Entries()
                .put(
                        step.verb().keyword(),
                        assigns ? step.values() : step.verb().bare() ? "true" : step.subject())
                .put("id", step.id())
                .put("values", assigns ? null : step.values())
                .put("from", step.from())
                .put("as", step.as())
                .put("mode", step.mode())
                .put("wait", step.lockWait())
                .put("limit", step.limit())
                .put("if", step.condition())
                .put("stopAfter", step.stopAfter())
                .put("catch", step.caught() ? "true" : null)
                .put("label", step.label());
        return step.verb().bare() && action.map.size() == 1 ? step.verb() : action.map;
    }

    private static Map<String, Object> settings(Settings settings) {
        return new Entries()
                .put("isolation", settings.isolation())
                .put("versioning", settings.versioning())
                .put("snapshotIsolation", settings.snapshotIsolation())
                .put("lockMode", settings.lockMode())
                .map;
    }

    private static Node symptom(Symptom symptom) {
        return observation(
                new Entries().put("name", symptom.name()).put("writer", symptom.writer() ? "true" : null),
                symptom.observation());
    }

    private static Node expectation(Expectation expectation) {
        Entries when = new Entries()
                .unlessEmpty("database", expectation.databases())
                .unlessEmpty("isolation", expectation.when().isolation())
                .unlessEmpty("versioning", expectation.when().versioning())
                .unlessEmpty("snapshotIsolation", expectation.when().snapshotIsolation())
                .unlessEmpty("lockMode", expectation.when().lockMode());
        return observation(new Entries().unlessEmpty("when", when.map), expectation.then());
    }

    private static Node observation(Entries entries, Observation observation) {
        return block(entries.put("verdict", observation.verdict())
                .put("symptom", observation.symptom())
                .unlessEmpty("outcomes", observation.outcomes())
                .unlessEmpty("waited", observation.waited())
                .unlessEmpty("saw", observation.saw())
                .unlessEmpty("statements", observation.statements())
                .unlessEmpty("finalRows", observation.finalRows())
                .map);
    }

    private static Node block(Map<?, ?> map) {
        return mapping(map, FlowStyle.BLOCK);
    }

    private static Node mapping(Map<?, ?> map, FlowStyle style) {
        List<NodeTuple> pairs = new ArrayList<>();
        map.forEach((key, value) -> pairs.add(new NodeTuple(node(key), node(value))));
        return new MappingNode(Tag.MAP, pairs, style);
    }

    private static Node node(@Nullable Object value) {
        if (value instanceof Node ready) {
            return ready;
        } else if (value instanceof Map<?, ?> map) {
            return mapping(map, FlowStyle.FLOW);
        } else if (value instanceof List<?> list) {
            return new SequenceNode(
                    Tag.SEQ, list.stream().map(ScenarioWriter::node).toList(), FlowStyle.FLOW);
        } else if (value == null) {
            return new ScalarNode(Tag.NULL, "null", null, null, ScalarStyle.PLAIN);
        }
        String text = value instanceof Keyword keyword ? keyword.keyword() : value.toString();
        return new ScalarNode(
                Tag.STR,
                text,
                null,
                null,
                PLAIN.matcher(text).matches() ? ScalarStyle.PLAIN : ScalarStyle.DOUBLE_QUOTED);
    }

    /** A map that keeps its order, and leaves out what is not there. */
    private static final class Entries {
        private final Map<String, Object> map = new LinkedHashMap<>();

        Entries put(String key, @Nullable Object value) {
            if (value != null) {
                map.put(key, value);
            }
            return this;
        }

        Entries unlessEmpty(String key, Object value) {
            return put(key, List.of("", List.of(), Map.of()).contains(value) ? null : value);
        }

        <T> Entries lines(String key, List<T> items, Function<T, Object> writer) {
            List<Node> nodes =
                    items.stream().map(writer).map(ScenarioWriter::node).toList();
            return put(key, nodes.isEmpty() ? null : new SequenceNode(Tag.SEQ, nodes, FlowStyle.BLOCK));
        }
    }
}
