package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.CapturingConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.GivenKeys;
import dev.lockstep.service.mapping.GivenRows;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.service.sandbox.TableShape;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.InputException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.persister.entity.EntityPersister;

/** Puts a scenario's tables and rows in place before a play, and reads what the play left. */
final class Fixture {
    private final Stage stage;
    private final GivenKeys givenKeys;
    private final Entities entities;
    private final Sandbox sandbox;
    private final Scenario scenario;
    private final Object given;
    private final Map<String, EntityPersister> named = new LinkedHashMap<>();
    private final Map<String, List<EntityPersister>> entitiesByTable = new HashMap<>();

    private boolean surveyed;

    Fixture(Stage stage, GivenKeys givenKeys) {
        this.stage = stage;
        this.givenKeys = givenKeys;
        this.entities = stage.engine().entities();
        this.sandbox = stage.sandbox();
        this.scenario = stage.plan().scenario();
        this.given = stage.plan().given();
        scenario.mentions()
                .forEach(word ->
                        entities.find(word, stage.plan().versioning()).ifPresent(entity -> named.put(word, entity)));
    }

    boolean hasWholeSecondVersions() {
        return named.values().stream().anyMatch(Entities::hasWholeSecondVersion);
    }

    /** Lays everything anew, and tells when the given rows were made. */
    Instant lay() throws SQLException {
        try {
            List<String> ddl = scenario.schema().stream()
                    .map(setup -> at(setup, () -> stage.sql(setup.subject())))
                    .toList();
            sandbox.lay(ddl, given, steward -> {
                long deadline = stage.deadline();
                scenario.schema().forEach(setup -> execute(steward, setup, deadline));
            });
            named.values().forEach(this::requireTables);
            Instant start = Instant.now();
            insertGiven(stage.deadline());
            if (!surveyed) {
                sandbox.tables().catchUp(sandbox.steward());
                new KeySurvey(stage, givenKeys).take(named.values());
                surveyed = true;
            }
            sandbox.steward().commit();
            return start;
        } catch (RuntimeException e) {
            sandbox.spoil();
            throw e;
        }
    }

    private void requireTables(EntityPersister entity) {
        for (String table : entity.getPropertySpaces()) {
            sandbox.whyUnmade(table).ifPresent(reason -> {
                throw new InputException(
                        "the mapping of " + entity.getEntityName() + " does not work on this server. " + reason);
            });
        }
    }

    private void insertGiven(long deadline) throws SQLException {
        List<SentStatement> sent = new ArrayList<>();
        Set<String> written = new HashSet<>();
        Set<EntityPersister> withIdentity = new LinkedHashSet<>();
        Connection steward = CapturingConnection.around(sandbox.steward(), 0, sent::add);
        boolean anyRows = scenario.given().stream().anyMatch(setup -> !setup.isSql());
        try (Session session = anyRows ? entities.openSession(steward) : null) {
            GivenRows rows = session == null ? null : new GivenRows(session, stage.newWorkspace(), givenKeys);
            for (Setup setup : scenario.given()) {
                stage.requireTime(deadline, () -> null);
                if (setup.isSql()) {
                    written.add(execute(steward, setup, deadline));
                } else {
                    EntityPersister type = at(setup, () -> stage.entity(setup.subject()));
                    at(setup, () -> requireNonNull(rows).insert(type, requireNonNull(setup.values())));
                    withIdentity.addAll(type.isIdentifierAssignedByInsert() ? Set.of(type) : Set.of());
                }
            }
            if (rows != null) {
                at(scenario.given().get(0), Executors.callable(rows::finish));
            }
        }
        for (EntityPersister type : withIdentity) {
            stage.engine()
                    .product()
                    .schemas()
                    .advanceIdentity(sandbox.steward(), type.getRootTableName(), type.getIdentifierColumnNames()[0]);
        }
        sandbox.steward().commit();
        sandbox.noteGiven(sent, written);
    }

    private String execute(Connection steward, Setup setup, long deadline) {
        return at(setup, () -> {
            String sql = stage.sql(setup.subject());
            try (Statement statement = steward.createStatement()) {
                statement.setQueryTimeout(
                        (int) Math.max(1, TimeUnit.NANOSECONDS.toSeconds(deadline - System.nanoTime()) + 1));
                statement.setMaxRows(1);
                statement.execute(sql);
            } catch (SQLException e) {
                throw System.nanoTime() - deadline > 0 ? stage.outOfTime(setup.line()) : e;
            }
            if (System.nanoTime() - deadline > 0) {
                throw stage.outOfTime(setup.line());
            }
            return sql;
        });
    }

    /** Runs a part of the set-up, whose failure is a mistake at its line unless the database is away. */
    private <T> T at(Setup setup, Callable<T> work) {
        try {
            return work.call();
        } catch (InputException e) {
            throw e.at(setup.line());
        } catch (Exception e) {
            throw explain(e, setup.line(), "this cannot be set up");
        }
    }

    private RuntimeException explain(Exception failure, int line, String what) {
        CauseChain chain = new CauseChain(failure, stage.engine().product());
        return chain.sqlError() == SqlError.UNAVAILABLE
                ? new DatabaseException("the database failed in the middle of the run: " + chain.message(), failure)
                : new InputException(line, what + ": " + chain.message());
    }

    private List<EntityPersister> storedIn(String table) {
        return entitiesByTable.computeIfAbsent(table, entities::storedIn);
    }

    /** The rows of each entity that the scenario names or reached, and of each of its own tables. */
    Map<String, List<Row>> finalRows() throws SQLException {
        Map<String, List<Row>> result = new LinkedHashMap<>();
        try {
            sandbox.tables().catchUp(sandbox.steward());
            Map<String, EntityPersister> wanted = new LinkedHashMap<>(named);
            for (String table : new TreeSet<>(sandbox.tables().filled())) {
                storedIn(table).stream()
                        .filter(root -> !wanted.containsValue(root))
                        .forEach(root ->
                                wanted.put(entities.nameOf(root, stage.plan().versioning()), root));
            }
            if (!wanted.isEmpty()) {
                readEntities(wanted, result);
            }
            for (TableShape table : sandbox.tables().own()) {
                result.put(table.name(), read(table));
            }
        } catch (InputException e) {
            sandbox.spoil();
            throw e;
        } catch (RuntimeException | SQLException e) {
            sandbox.spoil();
            throw explain(e, 0, "the final rows cannot be read");
        }
        // The steward's read stays open. The next reset or the sandbox's return ends it, which saves a round trip.
        return result;
    }

    private void readEntities(Map<String, EntityPersister> wanted, Map<String, List<Row>> result) {
        try (Session session = entities.openSession(sandbox.steward())) {
            wanted.forEach((name, type) -> {
                List<Row> rows = session
                        .createSelectionQuery("from " + type.getEntityName() + " e order by id(e)", Object.class)
                        .setMaxResults(Scenario.MOST_ROWS + 1)
                        .getResultList()
                        .stream()
                        // An entity that was not named shows only the rows that no named subclass of it shows.
                        .filter(entity -> named.containsKey(name)
                                || named.values().stream()
                                        .noneMatch(other -> other.isInstance(Hibernate.unproxy(entity))))
                        .map(stage.rows()::stored)
                        .toList();
                stage.budget().spend(rows.size());
                if (named.containsKey(name) || !rows.isEmpty()) {
                    result.put(name, rows);
                }
            });
        }
    }

    private List<Row> read(TableShape table) throws SQLException {
        String order = table.primaryKey().isEmpty() ? "" : " order by " + String.join(", ", table.primaryKey());
        try (Statement statement = sandbox.steward().createStatement();
                ResultSet result = statement.executeQuery("select * from "
                        + sandbox.tables().qualified(table) + order + " limit " + (Scenario.MOST_ROWS + 1))) {
            List<Row> rows = stage.sqlRows().read(result);
            stage.budget().spend(rows.size());
            if (order.isEmpty()) {
                rows.sort(Comparator.comparing(row -> row.shown().toString()));
            }
            return rows;
        }
    }
}
