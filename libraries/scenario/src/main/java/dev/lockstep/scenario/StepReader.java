package dev.lockstep.scenario;

import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Spelling;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads one entry of {@code steps}. */
final class StepReader {
    private static final int LONGEST_NAME = 40;
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(2);

    private StepReader() {}

    static Step read(YamlNode node) {
        if (node.isScalar() || node.entries().size() != 1) {
            throw node.error(
                    "a step is one transaction and what it does, as in `- T1: commit` or `- T1: {find: Item, id: 1, as: a}`");
        }
        Map.Entry<String, YamlNode> only = node.entries().entrySet().iterator().next();
        if (only.getKey().length() > LONGEST_NAME) {
            throw node.error("a transaction's name can have " + LONGEST_NAME + " characters at most");
        }
        YamlNode action = only.getValue();
        if (action.isScalar()) {
            Verb verb = action.as(word -> Keyword.parse("step", Verb.values(), word));
            if (!verb.bare()) {
                throw action.error(verb.keyword() + " needs more: write {" + verb.keyword() + ": …}");
            }
            return step(only.getKey(), verb, new YamlNode.Fields(Map.of()), node);
        }
        Verb verb = verbOf(action);
        return step(only.getKey(), verb, action.fields(verb.keys()), node);
    }

    private static Verb verbOf(YamlNode action) {
        Set<String> keys = action.entries().keySet();
        List<Verb> verbs = Arrays.stream(Verb.values())
                .filter(verb -> keys.stream().anyMatch(key -> Spelling.fold(key).equals(verb.keyword())))
                .toList();
        if (verbs.size() > 1) {
            throw action.error("a step does one thing, and this one has "
                    + verbs.get(0).keyword() + " and " + verbs.get(1).keyword());
        }
        if (verbs.isEmpty()) {
            List<String> known = Arrays.stream(Verb.values()).map(Verb::keyword).toList();
            throw action.error(
                    Spelling.unknown("step", keys.stream().findFirst().orElse(""), known));
        }
        return verbs.get(0);
    }

    private static Step step(String tx, Verb verb, YamlNode.Fields fields, YamlNode place) {
        Optional<YamlNode> head = fields.get(verb.keyword());
        boolean assigns = verb == Verb.SET || verb == Verb.ADD;
        Step step = new Step(
                tx,
                verb,
                head.map(node -> subject(verb, node)).orElse(""),
                (assigns ? head : fields.get("values")).map(YamlNode::values).orElse(null),
                fields.get("id").map(YamlNode::value).orElse(null),
                fields.parse("as", StepReader::name),
                fields.parse("mode", LockMode::parse),
                fields.parse("wait", StepReader::lockWait),
                fields.get("limit")
                        .map(node -> node.number(1, Scenario.MOST_ROWS))
                        .orElse(null),
                fields.parse("from", path -> path),
                fields.parse("label", StepReader::label),
                fields.get("catch").map(YamlNode::truth).orElse(false),
                place.line(),
                fields.parse("if", StepReader::condition),
                fields.get("stopAfter")
                        .map(node -> node.number(1, Scenario.MOST_ROWS))
                        .orElse(null));
        try {
            requireComplete(step);
        } catch (InputException e) {
            throw e.at(place.line());
        }
        return step;
    }

    private static String subject(Verb verb, YamlNode node) {
        if (verb.bare() && !node.isNull() && !node.truth()) {
            throw node.error("write " + verb.keyword() + " alone, or " + verb.keyword() + ": true");
        }
        return switch (verb) {
            case SET, ADD, FLUSH, CLEAR, COMMIT, ROLLBACK, RESUME -> "";
            case SQL, JDBC -> node.as(SqlRules::forStep);
            case REQUIRE -> node.as(StepReader::condition);
            case QUERY, BULK -> node.as(jpql -> SqlRules.forSetup(jpql));
            case PAUSE -> node.as(text -> duration("pause", text));
            default -> node.text();
        };
    }

    private static void requireComplete(Step step) {
        List<AttributePath> paths = step.paths();
        if (step.verb() == Verb.FIND && step.id() == null) {
            throw new InputException("find needs an id");
        }
        if (step.verb() == Verb.LOCK && step.mode() == null) {
            throw new InputException("lock needs a mode, such as pessimistic-write");
        }
        if ((step.verb() == Verb.SET || step.verb() == Verb.ADD)
                && (paths.isEmpty()
                        || paths.stream().anyMatch(path -> path.attributes().isEmpty()))) {
            throw new InputException(step.verb().keyword() + " needs an attribute and a value, as in {"
                    + step.verb().keyword() + ": {a.amount: 10}}");
        }
        LockMode mode = step.mode();
        if (step.lockWait() != null && mode != null && !mode.pessimistic()) {
            throw new InputException(
                    "wait goes with a pessimistic mode, and " + mode.keyword() + " takes no lock to wait for");
        }
    }

    private static String condition(String text) {
        Condition.parse(text);
        return text;
    }

    private static String name(String text) {
        if (!AttributePath.isName(text)) {
            throw new InputException("as must be a name of letters, digits and _, not " + Spelling.quote(text));
        }
        return text;
    }

    private static String label(String text) {
        if (text.chars().allMatch(Character::isDigit)) {
            throw new InputException("a label cannot be a number, which stands for a step's position");
        }
        return text;
    }

    private static String lockWait(String text) {
        if (Character.isDigit(text.charAt(0))) {
            return duration("wait", text);
        }
        return Stream.of(Step.NOWAIT, Step.SKIP_LOCKED)
                .filter(word -> Spelling.fold(word).equals(Spelling.fold(text)))
                .findFirst()
                .orElseThrow(() -> new InputException(
                        "wait must be nowait, skip-locked or a duration such as 2s, not " + Spelling.quote(text)));
    }

    private static String duration(String field, String text) {
        Duration duration = Durations.parse(field, text);
        if (duration.compareTo(LONGEST_WAIT) > 0) {
            throw new InputException(field + " can be " + Durations.format(LONGEST_WAIT) + " at most");
        }
        return Durations.format(duration);
    }
}
