package dev.lockstep.service.engine;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.text.Text;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.service.sandbox.TableShape;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.persister.entity.EntityPersister;

/** Reads what one play left: the rows of each entity that the scenario names or reached, and of each of its own tables. */
final class FinalRows {
    private final ScenarioRunner runner;
    private final Fixture fixture;
    private final Sandbox sandbox;
    private final Entities entities;
    private final Map<String, List<Row>> rows = new LinkedHashMap<>();
    private final Map<String, List<Row>> gone = new LinkedHashMap<>();
    private final List<String> notes = new ArrayList<>();

    FinalRows(ScenarioRunner runner, Fixture fixture) {
        this.runner = runner;
        this.fixture = fixture;
        this.sandbox = runner.sandbox();
        this.entities = runner.entities();
    }

    /** The steward's read stays open. The next reset or the sandbox's return ends it, which saves a round trip. */
    ScenarioTrace.Aftermath read(boolean withInvariants, List<String> otherNotes) {
        try {
            sandbox.tables().catchUp(sandbox.steward());
            Map<String, EntityPersister> wanted = new LinkedHashMap<>(fixture.named());
            for (String table : new TreeSet<>(sandbox.tables().filled())) {
                fixture.storedIn(table).stream()
                        .filter(root -> !wanted.containsValue(root))
                        .forEach(root ->
                                wanted.put(entities.nameOf(root, runner.plan().versioning()), root));
            }
            Set<String> abridged =
                    fixture.copy().isPresent() ? readLarge(fixture.copy().get(), wanted) : Set.of();
            if (!wanted.isEmpty()) {
                readEntities(wanted);
            }
            for (TableShape table : withoutEntity()) {
                if (!abridged.contains(table.name())) {
                    List<Row> stored = read(table);
                    if (!stored.isEmpty() || sandbox.tables().own().contains(table)) {
                        rows.put(table.name(), stored);
                    }
                }
            }
            notes.addAll(otherNotes);
            return new ScenarioTrace.Aftermath(rows, gone, withInvariants ? brokenInvariants() : List.of(), notes);
        } catch (InputException e) {
            sandbox.spoil();
            throw e;
        } catch (RuntimeException | SQLException | LinkageError | StackOverflowError e) {
            sandbox.spoil();
            throw fixture.explain(e, 0, "the final rows cannot be read");
        }
    }

    /** The scenario's own tables, and those of the migrations that it may have written and that no entity here shows. */
    private List<TableShape> withoutEntity() throws SQLException {
        List<TableShape> tables = new ArrayList<>(sandbox.tables().own());
        for (String name : entities.origin().migrations() == null
                ? Set.<String>of()
                : new TreeSet<>(sandbox.tables().filled())) {
            if (fixture.storedIn(name).isEmpty()) {
                sandbox.tables()
                        .shape(sandbox.steward(), name)
                        .filter(shape -> !tables.contains(shape))
                        .ifPresent(tables::add);
            }
        }
        return tables;
    }

    /** An entity with a large table is taken out of those wanted, and all its tables are read as tables. */
    private Set<String> readLarge(GivenCopy copy, Map<String, EntityPersister> wanted) throws SQLException {
        Map<Table, Integer> large = copy.largeTables();
        if (large.isEmpty()) {
            return Set.of();
        }
        Set<String> largeEntities = large.keySet().stream()
                .flatMap(table -> fixture.storedIn(table.bareName()).stream())
                .map(EntityPersister::getRootEntityName)
                .collect(toSet());
        Map<String, String> shownAs = new HashMap<>();
        wanted.forEach((name, entity) -> shownAs.putIfAbsent(Entities.plain(entity.getRootTableName()), name));
        wanted.values().removeIf(entity -> largeEntities.contains(entity.getRootEntityName()));
        Map<Table, Snapshot.Difference> changes = new LinkedHashMap<>();
        large.keySet().forEach(table -> changes.put(table, new Snapshot.Difference(table, List.of(), List.of())));
        for (Snapshot.Difference difference : copy.differences()) {
            if (large.containsKey(difference.table())
                    || fixture.storedIn(difference.table().bareName()).stream()
                            .anyMatch(root -> largeEntities.contains(root.getRootEntityName()))) {
                changes.put(difference.table(), difference);
            }
        }
        changes.forEach((table, difference) -> {
            String name = shownAs.getOrDefault(table.bareName(), table.name());
            rows.put(
                    name,
                    difference.added().stream()
                            .map(values -> runner.sqlRows().of(table, values))
                            .toList());
            gone.put(
                    name,
                    difference.removed().stream()
                            .map(values -> runner.sqlRows().of(table, values))
                            .toList());
            int lost = difference.removed().size() - difference.added().size();
            notes.add(name
                    + (large.containsKey(table)
                            ? " was given " + Text.number(large.get(table)) + " rows"
                            : " belongs to a large table")
                    + ", so only those that changed are shown"
                    + (difference.added().size() > Scenario.MOST_ROWS ? ", up to 10,000" : "")
                    + ". All are compared." + (lost > 0 ? " It has " + Text.count(lost, "row") + " fewer now." : ""));
        });
        return changes.keySet().stream().map(Table::name).collect(toSet());
    }

    private void readEntities(Map<String, EntityPersister> wanted) {
        Map<String, EntityPersister> named = fixture.named();
        try (Session session = entities.openSession(sandbox.steward())) {
            wanted.forEach((name, type) -> {
                List<Row> stored = session
                        .createSelectionQuery("from " + type.getEntityName() + " e order by id(e)", Object.class)
                        .setMaxResults(Scenario.MOST_ROWS + 1)
                        .getResultList()
                        .stream()
                        // An entity that was not named shows only the rows that no named subclass of it shows.
                        .filter(entity -> named.containsKey(name)
                                || named.values().stream()
                                        .noneMatch(other -> other.isInstance(Hibernate.unproxy(entity))))
                        .map(runner.rows()::stored)
                        .toList();
                runner.budget().spend(stored.size());
                if (named.containsKey(name) || !stored.isEmpty()) {
                    rows.put(name, stored);
                }
            });
        }
    }

    private List<Row> read(TableShape table) throws SQLException {
        String order = table.primaryKey().isEmpty() ? "" : " order by " + String.join(", ", table.primaryKey());
        try (Statement statement = sandbox.steward().createStatement();
                ResultSet result = statement.executeQuery("select * from "
                        + sandbox.tables().qualified(table) + order + " limit " + (Scenario.MOST_ROWS + 1))) {
            List<Row> stored = runner.sqlRows().read(result, first -> {});
            runner.budget().spend(stored.size());
            if (order.isEmpty()) {
                stored.sort(Comparator.comparing(row -> row.shown().toString()));
            }
            return stored;
        }
    }

    private List<String> brokenInvariants() {
        List<String> broken = new ArrayList<>();
        runner.plan().scenario().invariants().forEach((name, select) -> {
            try {
                broken.addAll(holds(select) ? List.of() : List.of(name));
            } catch (InputException e) {
                throw e.at(select.line());
            } catch (SQLException e) {
                throw fixture.explain(e, select.line(), "the invariant " + Spelling.quote(name) + " cannot be checked");
            }
        });
        return broken;
    }

    /** Every row must be true, and there must be one. NULL is not true. */
    private boolean holds(Setup select) throws SQLException {
        try (Statement statement = sandbox.steward().createStatement()) {
            statement.setQueryTimeout((int) runner.plan().timeLimit().toSeconds() + 1);
            statement.setFetchSize(1_000);
            ResultSet result = statement.executeQuery(runner.sql(select.subject()));
            boolean holds = false;
            for (boolean first = true; result.next(); first = false) {
                Object value = result.getObject(1);
                if (result.getMetaData().getColumnCount() > 1
                        || (value != null && !value.toString().matches("true|false|0|1"))) {
                    throw new InputException(
                            "an invariant selects one truth value, as in `select count(*) = 1 from …`");
                }
                holds = (first || holds) && value != null && value.toString().matches("true|1");
            }
            return holds;
        }
    }
}
