package dev.lockstep.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.util.List;
import java.util.Map;

/** Reads a scenario, or says at which line it is wrong and why. */
public final class ScenarioReader {
    static final List<String> KEYS = List.of(
            "name",
            "description",
            "remedy",
            "settings",
            "transactions",
            "schema",
            "given",
            "steps",
            "invariants",
            "judge",
            "symptom",
            "expect",
            "$schema");
    static final List<String> SETTINGS_KEYS = List.of("isolation", "versioning", "snapshotIsolation", "lockMode");
    static final List<String> TRANSACTION_KEYS = List.of("isolation", "snapshotIsolation", "lockMode");

    private ScenarioReader() {}

    /** Reads a scenario in which each transaction ends. */
    public static Scenario read(String text, String defaultName) {
        Scenario scenario = readDraft(text, defaultName);
        Flow.requireEnds(scenario);
        return scenario;
    }

    /** Reads a scenario that is still being written, and may leave transactions open. */
    public static Scenario readDraft(String text, String defaultName) {
        YamlNode root = YamlSyntax.parse(text);
        YamlNode.Fields fields = root.fields(KEYS);
        List<Step> steps = fields.list("steps", StepReader::read);
        if (steps.isEmpty()) {
            throw fields.get("steps").orElse(root).error("a scenario needs steps");
        }
        Flow.check(steps);
        List<String> units = steps.stream().map(Step::tx).distinct().toList();
        Scenario body = new Scenario(
                requireNonNullElse(fields.parse("name", name -> name), defaultName),
                requireNonNullElse(fields.parse("description", prose -> prose), ""),
                requireNonNullElse(fields.parse("remedy", prose -> prose), ""),
                fields.get("settings")
                        .map(node -> settings(node.fields(SETTINGS_KEYS)))
                        .orElse(Settings.UNSET),
                fields.map("transactions", (name, node) -> {
                    requireUnit(name, node, units);
                    return settings(node.fields(TRANSACTION_KEYS));
                }),
                fields.list("schema", ScenarioReader::statement),
                fields.list("given", ScenarioReader::given),
                steps,
                null,
                List.of(),
                fields.map("invariants", (name, node) -> new Setup(node.as(SqlRules::forInvariant), null, node.line())),
                requireNonNullElse(
                        fields.parse("judge", word -> Keyword.parse("judge", Judging.values(), word)),
                        Judging.EVERYTHING));
        return new ExpectationReader(body).complete(fields);
    }

    /** Reads a step from its line, with the dash before it. */
    public static Step readStep(String line) {
        List<YamlNode> entries = YamlSyntax.parse(line).list();
        if (entries.size() != 1 || !line.strip().startsWith("-")) {
            throw new InputException(1, "this is not one step");
        }
        return StepReader.read(entries.get(0));
    }

    static void requireUnit(String name, YamlNode place, List<String> units) {
        if (!units.contains(name)) {
            throw place.error(Spelling.unknown("transaction", name, units));
        }
    }

    private static Settings settings(YamlNode.Fields fields) {
        return new Settings(
                fields.parse("isolation", Isolation::parse),
                fields.parse("versioning", Versioning::parse),
                fields.parse("snapshotIsolation", text -> Spelling.truth("snapshotIsolation", text)),
                fields.parse("lockMode", LockMode::parse));
    }

    private static Setup statement(YamlNode node) {
        YamlNode sql =
                node.isScalar() ? node : node.fields(List.of("sql")).get("sql").orElse(node);
        return new Setup(sql.as(SqlRules::forSetup), null, node.line());
    }

    private static Setup given(YamlNode node) {
        if (node.isScalar() || node.entries().size() != 1) {
            throw node.error(
                    "an entry of given is one row, as in `- Item: {id: 1, data: start}`, or `- sql: insert …`");
        }
        Map.Entry<String, YamlNode> only = node.entries().entrySet().iterator().next();
        return only.getKey().equalsIgnoreCase("sql")
                ? statement(node)
                : new Setup(only.getKey(), only.getValue().values(), node.line());
    }
}
