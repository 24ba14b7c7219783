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
import dev.lockstep.service.mapping.UserCode;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.Framework;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TimeZone;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.hibernate.Session;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Puts a scenario's tables and rows in place before a play. */
final class Fixture {
    private final ScenarioRunner runner;
    private final GivenKeys givenKeys;
    private final Entities entities;
    private final Sandbox sandbox;
    private final Scenario scenario;
    private final Object given;
    private final Map<String, EntityPersister> named = new LinkedHashMap<>();
    private final Map<String, List<EntityPersister>> entitiesByTable = new HashMap<>();

    private final boolean copied;
    private @Nullable GivenCopy copy;
    private boolean surveyed;

    Fixture(ScenarioRunner runner, GivenKeys givenKeys) {
        this.runner = runner;
        this.givenKeys = givenKeys;
        this.entities = runner.entities();
        this.sandbox = runner.sandbox();
        this.scenario = runner.plan().scenario();
        this.copied = GivenCopy.isNeededFor(scenario);
        this.given = runner.plan().given();
        scenario.mentions()
                .forEach(word ->
                        entities.find(word, runner.plan().versioning()).ifPresent(entity -> named.put(word, entity)));
    }

    boolean hasWholeSecondVersions() {
        return named.values().stream().anyMatch(Entities::hasWholeSecondVersion);
    }

    Map<String, EntityPersister> named() {
        return named;
    }

    Optional<GivenCopy> copy() {
        return Optional.ofNullable(copy);
    }

    /**
     * Lays everything anew, and tells when the given rows were made.
     *
     * @param otherIds whether to move the counters on of the tables that the last play filled
     * @param overlapping whether transactions are about to overlap on them
     */
    Instant lay(boolean otherIds, boolean overlapping) throws SQLException {
        try {
            List<String> ddl = scenario.schema().stream()
                    .map(setup -> at(setup, () -> runner.sql(setup.subject())))
                    .toList();
            Set<String> filled = otherIds ? Set.copyOf(sandbox.tables().filled()) : Set.of();
            sandbox.lay(entities, ddl, given, overlapping && needsNewPages(), steward -> {
                long deadline = runner.deadline();
                scenario.schema().forEach(setup -> execute(steward, setup, deadline));
            });
            named.values().forEach(this::requireTables);
            Instant start = Instant.now();
            insertGiven(runner.deadline());
            if (copied) {
                pinGiven(start);
            }
            if (otherIds) {
                sandbox.skipIds(filled);
            }
            if (!surveyed) {
                sandbox.tables().catchUp(sandbox.steward());
                new KeySurvey(runner, givenKeys).take(named.values());
                surveyed = true;
            }
            sandbox.steward().commit();
            return start;
        } catch (RuntimeException | Error e) {
            sandbox.spoil();
            throw e;
        }
    }

    /**
     * An update that finds its page full also writes to each index. At serializable, PostgreSQL takes that for a conflict with
     * whoever has read the index's page, so the dead rows of earlier plays would now and then fail a transaction.
     */
    private boolean needsNewPages() {
        return runner.plan().unitsThatTrackDependencies() > 0;
    }

    private void pinGiven(Instant now) throws SQLException {
        boolean first = runner.plan().firstLaid().get() == null;
        GivenCopy known = copy == null ? new GivenCopy(runner) : copy;
        copy = known;
        if (first || known.expires()) {
            return;
        }
        known.pin();
        // A whole-second version fails only in the second in which its row was written, so that one value is made anew.
        Calendar utc = Calendar.getInstance(TimeZone.getTimeZone("UTC"));
        for (EntityPersister entity :
                named.values().stream().filter(Entities::hasWholeSecondVersion).toList()) {
            String version = entity.getVersionMapping().getSelectionExpression();
            try (PreparedStatement renew = sandbox.steward()
                    .prepareStatement("update " + entity.getRootTableName() + " set " + version + " = ? where "
                            + version + " between ? and ?")) {
                renew.setTimestamp(1, Timestamp.from(now.truncatedTo(ChronoUnit.SECONDS)), utc);
                renew.setTimestamp(
                        2, Timestamp.from(known.takenAt().minus(runner.plan().timeLimit())), utc);
                renew.setTimestamp(3, Timestamp.from(known.takenAt().plusSeconds(1)), utc);
                renew.executeUpdate();
            }
        }
    }

    private void requireTables(EntityPersister entity) {
        for (String table : entity.getPropertySpaces()) {
            sandbox.whyUnmade(table).ifPresent(reason -> {
                throw new InputException("the mapping of " + entity.getEntityName() + " does not work on this server. "
                        + reason + ". If it is written for another, choose that with --db, or give --migrations.");
            });
            if (entities.origin().migrations() != null
                    && !sandbox.tables().names().contains(Entities.plain(table))) {
                throw new InputException("the migrations make no table " + table + " for " + entity.getEntityName()
                        + "." + Spelling.suggestion(table, sandbox.tables().names())
                        + (entities.origin().like() == Framework.QUARKUS
                                ? " Spring Boot's names need --like spring-boot."
                                : ""));
            }
        }
    }

    private void insertGiven(long deadline) throws SQLException {
        List<SentStatement> sent = new ArrayList<>();
        Set<String> written = new HashSet<>();
        Set<EntityPersister> withIdentity = new LinkedHashSet<>();
        Connection steward = CapturingConnection.around(sandbox.steward(), sent::add);
        boolean anyRows = scenario.given().stream().anyMatch(setup -> !setup.isSql());
        try (Session session = anyRows ? entities.openSession(steward) : null) {
            GivenRows rows = session == null ? null : new GivenRows(session, runner.newWorkspace(), givenKeys);
            for (Setup setup : scenario.given()) {
                runner.requireTime(deadline, () -> null);
                if (setup.isSql()) {
                    written.add(execute(steward, setup, deadline));
                } else {
                    EntityPersister type = at(setup, () -> runner.entity(setup.subject()));
                    at(setup, () -> requireNonNull(rows).insert(type, requireNonNull(setup.values())));
                    withIdentity.addAll(type.isIdentifierAssignedByInsert() ? Set.of(type) : Set.of());
                }
            }
            if (rows != null) {
                at(scenario.given().get(0), Executors.callable(rows::finish));
            }
        }
        for (EntityPersister type : withIdentity) {
            runner.engine()
                    .dialect()
                    .schemas()
                    .advanceIdentity(sandbox.steward(), type.getRootTableName(), type.getIdentifierColumnNames()[0]);
        }
        sandbox.steward().commit();
        sandbox.noteGiven(sent, written);
    }

    private String execute(Connection steward, Setup setup, long deadline) {
        return at(setup, () -> {
            String sql = runner.sql(setup.subject());
            try (Statement statement = steward.createStatement()) {
                statement.setQueryTimeout(
                        (int) Math.max(1, TimeUnit.NANOSECONDS.toSeconds(deadline - System.nanoTime()) + 1));
                statement.setMaxRows(1);
                statement.execute(sql);
            } catch (SQLException e) {
                throw System.nanoTime() - deadline > 0 ? runner.outOfTime(setup.line()) : e;
            }
            if (System.nanoTime() - deadline > 0) {
                throw runner.outOfTime(setup.line());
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
        } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
            throw explain(e, setup.line(), "this cannot be set up");
        }
    }

    RuntimeException explain(Throwable failure, int line, String what) {
        CauseChain chain = new CauseChain(failure, runner.engine().dialect());
        return chain.sqlError() == SqlError.UNAVAILABLE
                ? new DatabaseException("the database failed in the middle of the run: " + chain.message(), failure)
                : new InputException(
                        line, what + ": " + UserCode.explain(failure).orElse(entities.withHint(chain.message())));
    }

    List<EntityPersister> storedIn(String table) {
        return entitiesByTable.computeIfAbsent(table, entities::storedIn);
    }
}
