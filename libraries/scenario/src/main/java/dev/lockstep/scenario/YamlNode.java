package dev.lockstep.scenario;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** A part of a YAML document that knows its line, and so can say where it is not what it should be. */
final class YamlNode {
    /** Twice what a file of the largest size can hold without aliases. */
    private static final long MOST_EXPANDED = 2L * ScenarioText.MOST_BYTES;

    private final Node node;
    private final String name;
    private final int line;

    private YamlNode(Node node, String name, int line) {
        this.node = node;
        this.name = name;
        this.line = line;
    }

    static YamlNode root(Node node) {
        weigh(node, 0, MOST_EXPANDED);
        return new YamlNode(node, "a scenario", lineOf(node));
    }

    /** Walks the document with its aliases expanded, and gives what is left of the budget. */
    private static long weigh(Node node, int depth, long budget) {
        long left = budget
                - 1
                - (node instanceof ScalarNode scalar ? scalar.getValue().length() : 0);
        if (left < 0 || depth > YamlSyntax.DEEPEST) {
            throw new InputException(
                    lineOf(node),
                    "with its aliases expanded, a scenario can be 2 MB and nest " + YamlSyntax.DEEPEST
                            + " deep at most");
        }
        if (!Set.of(Tag.STR, Tag.NULL, Tag.MAP, Tag.SEQ).contains(node.getTag())) {
            throw new InputException(
                    lineOf(node), "scenarios have no YAML tags; put a value that starts with ! in quotes");
        }
        if (node instanceof SequenceNode sequence) {
            for (Node item : sequence.getValue()) {
                left = weigh(item, depth + 1, left);
            }
        } else if (node instanceof MappingNode mapping) {
            for (NodeTuple pair : mapping.getValue()) {
                left = weigh(pair.getValueNode(), depth + 1, weigh(pair.getKeyNode(), depth + 1, left));
            }
        }
        return left;
    }

    private static int lineOf(Node node) {
        return node.getStartMark().getLine() + 1;
    }

    int line() {
        return line;
    }

    InputException error(String message) {
        return new InputException(line, message);
    }

    boolean isNull() {
        return node instanceof ScalarNode && node.getTag().equals(Tag.NULL);
    }

    boolean isScalar() {
        return node instanceof ScalarNode;
    }

    /** Its text, which must not be blank. */
    String text() {
        if (node instanceof ScalarNode scalar && !isNull() && !scalar.getValue().isBlank()) {
            return scalar.getValue().strip();
        }
        throw error(name + (isScalar() ? " needs a value" : " must be a single value, not a list or a map"));
    }

    <T> T as(Function<String, T> parser) {
        try {
            return parser.apply(text());
        } catch (InputException e) {
            throw e.at(line);
        }
    }

    boolean truth() {
        return as(text -> Spelling.truth(name, text));
    }

    int number(int least, int most) {
        return as(text -> (int) Spelling.wholeNumber(name, text, least, most));
    }

    List<YamlNode> list() {
        if (node instanceof SequenceNode sequence) {
            return sequence.getValue().stream()
                    .map(item -> new YamlNode(item, "an entry of " + name, lineOf(item)))
                    .toList();
        }
        if (isNull()) {
            return List.of();
        }
        throw error(name + " must be a list, with a - before each entry");
    }

    /** A list, or one value in its place. */
    List<YamlNode> oneOrMore() {
        List<YamlNode> values = node instanceof SequenceNode ? list() : List.of(this);
        if (values.isEmpty()) {
            throw error(name + " needs a value");
        }
        return values;
    }

    /** A map whose keys are the user's own. */
    Map<String, YamlNode> entries() {
        Map<String, YamlNode> entries = new LinkedHashMap<>();
        if (!(node instanceof MappingNode mapping)) {
            if (isNull()) {
                return entries;
            }
            throw error(name + " must be a map of the form key: value, with a space after the colon");
        }
        for (NodeTuple pair : mapping.getValue()) {
            int keyLine = lineOf(pair.getKeyNode());
            String key = new YamlNode(pair.getKeyNode(), "a key", keyLine).text();
            if (entries.put(key, new YamlNode(pair.getValueNode(), key, keyLine)) != null) {
                throw new InputException(keyLine, "duplicate key " + Spelling.quote(key));
            }
        }
        return entries;
    }

    /** A map with some of these keys, however they are capitalised. */
    Fields fields(List<String> known) {
        Map<String, YamlNode> fields = new HashMap<>();
        entries().forEach((key, value) -> {
            String canonical = known.stream()
                    .filter(candidate -> Spelling.fold(candidate).equals(Spelling.fold(key)))
                    .findFirst()
                    .orElseThrow(() -> value.error(Spelling.unknown("key", key, known)
                            + (value.isNull()
                                    ? " If it is the rest of a text with a comma, put that text in double quotes."
                                    : "")));
            if (fields.put(canonical, value) != null) {
                throw value.error("duplicate key " + Spelling.quote(key));
            }
        });
        return new Fields(fields);
    }

    /** Null, text exactly as written, or a list or map of these. */
    @Nullable
    Object value() {
        if (node instanceof ScalarNode scalar) {
            return isNull() ? null : scalar.getValue();
        }
        return node instanceof SequenceNode
                ? list().stream().map(YamlNode::value).toList()
                : values();
    }

    Map<String, @Nullable Object> values() {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        entries().forEach((key, value) -> values.put(key, value.value()));
        return values;
    }

    record Fields(Map<String, YamlNode> byKey) {
        Optional<YamlNode> get(String key) {
            return Optional.ofNullable(byKey.get(key));
        }

        <T> @Nullable T parse(String key, Function<String, T> parser) {
            return get(key).filter(value -> !value.isNull())
                    .map(value -> value.as(parser))
                    .orElse(null);
        }

        <T> List<T> list(String key, Function<YamlNode, T> reader) {
            return get(key).map(YamlNode::list).orElse(List.of()).stream()
                    .map(reader)
                    .toList();
        }

        <T> Map<String, T> map(String key, BiFunction<String, YamlNode, T> reader) {
            Map<String, T> map = new LinkedHashMap<>();
            get(key).ifPresent(node ->
                    node.entries().forEach((name, value) -> map.put(name, reader.apply(name, value))));
            return map;
        }
    }
}
