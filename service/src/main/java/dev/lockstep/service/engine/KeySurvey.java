package dev.lockstep.service.engine;

import dev.lockstep.core.database.Sql;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.GivenKeys;
import dev.lockstep.service.sandbox.TableShape;
import dev.lockstep.service.sandbox.Tables;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hibernate.persister.entity.EntityPersister;

/** Learns which columns of native results hold versions and generated keys, and which keys were given. */
final class KeySurvey {
    private static final Pattern INSERT = Pattern.compile(
            "(?is)\\s*(?:insert|replace)\\b.*?\\binto\\s+[`\"]?(\\w+)[`\"]?\\s*(\\((?!\\s*select)[^)]*\\))?(.*)");

    private final ScenarioRunner runner;
    private final GivenKeys givenKeys;
    private final Tables tables;
    private final Connection steward;

    KeySurvey(ScenarioRunner runner, GivenKeys givenKeys) {
        this.runner = runner;
        this.givenKeys = givenKeys;
        this.tables = runner.sandbox().tables();
        this.steward = runner.sandbox().steward();
    }

    /** Call it when the given rows are in place. */
    void take(Collection<EntityPersister> named) throws SQLException {
        Scenario scenario = runner.plan().scenario();
        if (scenario.schema().isEmpty()
                && !GivenCopy.isNeededFor(scenario)
                && scenario.given().stream().noneMatch(Setup::isSql)
                && scenario.steps().stream().noneMatch(step -> step.verb().isSql())) {
            return;
        }
        Set<String> names = new HashSet<>(tables.filled());
        tables.own().forEach(table -> names.add(Entities.plain(table.name())));
        scenario.mentions().forEach(word -> names.add(Entities.plain(word)));
        named.forEach(entity -> names.add(Entities.plain(entity.getRootTableName())));
        for (String name : names) {
            Optional<TableShape> shape = tables.shape(steward, name);
            if (shape.isPresent()) {
                survey(name, shape.get());
            }
        }
    }

    private void survey(String table, TableShape shape) throws SQLException {
        List<EntityPersister> stored = runner.entities().storedIn(table);
        stored.stream()
                .filter(EntityPersister::isVersioned)
                .forEach(entity -> runner.sqlRows()
                        .holdsVersion(
                                entity.getRootTableName(),
                                entity.getVersionMapping().getSelectionExpression()));
        String identity = shape.identity();
        if (identity != null) {
            for (List<String> key : Sql.rows(
                    steward, "select " + TableShape.quote(steward, identity) + " from " + tables.qualified(shape))) {
                givenKeys.add(table, key.get(0));
            }
            if (generatesKeys(shape)) {
                runner.sqlRows().holdsGeneratedKey(table, identity, table);
            }
        }
        for (Map.Entry<String, String> reference : shape.references().entrySet()) {
            if (tables.shape(steward, reference.getValue())
                    .filter(this::generatesKeys)
                    .isPresent()) {
                runner.sqlRows().holdsGeneratedKey(table, reference.getKey(), reference.getValue());
            }
        }
    }

    /** Not if the steps' own INSERTs all work out the key, as with {@code max(id) + 1}: then it is data like any other. */
    private boolean generatesKeys(TableShape table) {
        String identity = table.identity();
        if (identity == null) {
            return false;
        }
        List<Matcher> inserts = runner.plan().steps().stream()
                .filter(step -> step.verb().isSql())
                .map(step -> INSERT.matcher(SqlText.code(step.subject()).toLowerCase(Locale.ROOT)))
                .filter(insert -> insert.matches() && insert.group(1).equals(Entities.plain(table.name())))
                .toList();
        return inserts.isEmpty()
                || inserts.stream()
                        .anyMatch(insert -> (insert.group(2) != null
                                        && !SqlText.words(insert.group(2)).contains(Entities.plain(identity)))
                                || insert.group(3).matches("(?s).*(\\b(null|default)\\b|^\\s*set\\b|\\(\\s*0\\s*,).*"));
    }
}
