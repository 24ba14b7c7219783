package dev.lockstep.service.sandbox;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.AccessAnalyzer;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Locks;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.mapping.Entities;
import java.lang.ref.WeakReference;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A scratch schema with the connections that work in it: a lane for each transaction, a steward that lays the tables
 * and reads them afterwards, and an observer that asks who waits. Only the observer has the service's own account.
 */
public final class Sandbox {
    /** Where a statement came from. */
    public enum Source {
        GIVEN_ROW,
        GIVEN_SQL,
        STEP
    }

    /** Runs the statements of a scenario's {@code schema}. */
    public interface Definer {
        void define(Connection steward) throws SQLException;
    }

    /** Work on the database. */
    public interface Work<T> {
        T run() throws SQLException;
    }

    /** Most scenarios have two transactions. Lanes beyond these are closed after use. */
    private static final int KEPT_LANES = 3;

    private static final int PING_SECONDS = 2;
    private static final int OBSERVER_MILLIS = 5_000;

    private final String schema;
    private final Server server;
    private final Function<Entities, Map<String, TableShape>> shapes;
    private final LongSupplier sequenceStarts;
    private final Connection steward;
    private final Connection observer;
    private final Tables tables;
    private final List<Lane> lanes = new ArrayList<>();
    private @Nullable Entities entities;
    private @Nullable MappedTables mappedTables;
    private Duration deadlockDelay = Duration.ZERO;
    private boolean spoiled;
    private Object lastGiven = List.of();
    WeakReference<Object> lastJob = new WeakReference<>(null);

    Sandbox(
            String schema,
            Server server,
            Function<Entities, Map<String, TableShape>> shapes,
            LongSupplier sequenceStarts)
            throws SQLException {
        this.schema = schema;
        this.server = server;
        this.shapes = shapes;
        this.sequenceStarts = sequenceStarts;
        this.tables = new Tables(schema, server.dialect());
        this.steward = server.asScenarios().connect();
        try {
            this.observer = server.asService().connect();
            observer.setNetworkTimeout(Runnable::run, OBSERVER_MILLIS);
        } catch (SQLException e) {
            Sql.discard(steward);
            throw e;
        }
    }

    String schema() {
        return schema;
    }

    public Connection steward() {
        return steward;
    }

    public Tables tables() {
        return tables;
    }

    public Duration deadlockDelay() {
        return deadlockDelay;
    }

    public boolean allWaiting(Set<Long> sessions) throws SQLException {
        return server.dialect().sessions().allWaiting(observer, sessions);
    }

    public Scope holdBackPurge() throws SQLException {
        return Purge.holdBack(server.dialect(), observer);
    }

    public Locks locks() throws SQLException {
        return server.dialect().locks(observer, steward);
    }

    /** Opens all the lanes that a run needs before it begins. */
    public List<Lane> lanes(int count) throws SQLException {
        while (lanes.size() < count) {
            lanes.add(new Lane(server.asScenarios(), schema));
        }
        return List.copyOf(lanes.subList(0, count));
    }

    /** Leaves the sandbox with the entities' tables and the scenario's own, all empty, and the steward's work open. */
    public void lay(Entities model, List<String> ddl, Object given, boolean newPages, Definer definer)
            throws SQLException {
        if (!holds(model) || tables.needRebuild(ddl)) {
            rebuild(model);
        }
        if (!tables.have(ddl)) {
            tables.dropOwn(steward);
            definer.define(steward);
            steward.commit();
            resetSteward();
            tables.defined(steward, ddl);
        }
        tables.empty(steward, given, newPages);
        lastGiven = given;
    }

    /** Why an entity's table could not be made, if it could not. */
    public Optional<String> whyUnmade(String table) {
        return requireNonNull(mappedTables).whyUnmade(table);
    }

    /** What failed when the entities' tables were made. */
    public List<String> notes() {
        return requireNonNull(mappedTables).notes();
    }

    boolean holds(Entities model) {
        return model.equals(entities);
    }

    boolean lastHeld(Object given) {
        return lastGiven.equals(given);
    }

    private void rebuild(Entities model) throws SQLException {
        tables.forget();
        entities = model;
        // This commits the last play's read too.
        steward.setAutoCommit(true);
        server.dialect().schemas().drop(steward, schema);
        server.dialect().schemas().create(steward, schema, Ownership.MARK);
        resetSteward();
        deadlockDelay = server.dialect().sessions().deadlockDelay(steward);
        mappedTables = new MappedTables(model, server.dialect(), steward, schema, sequenceStarts);
        boolean migrated = model.origin().migrations() != null;
        tables.rebuilt(
                steward, shapes.apply(model), migrated, !migrated || outsideTransaction(this::hasOnlyPlainTables));
        steward.commit();
    }

    private boolean hasOnlyPlainTables() throws SQLException {
        TableStore store = store();
        return store.views().isEmpty()
                && store.routines().isEmpty()
                && store.tables().stream().noneMatch(Table::opaque);
    }

    /** Takes note of what the steward has sent and committed, and undoes what that did to its connection. */
    public void noteGiven(List<SentStatement> statements, Set<String> written) throws SQLException {
        boolean touched = false;
        for (SentStatement statement : statements) {
            touched |= tables.note(
                    steward, statement.sql(), written.contains(statement.sql()) ? Source.GIVEN_SQL : Source.GIVEN_ROW);
        }
        if (touched) {
            resetSteward();
        }
    }

    /** The same for a lane whose transactions have ended. */
    public void noteSteps(Lane lane, List<SentStatement> statements) throws SQLException {
        boolean touched = false;
        for (SentStatement statement : statements) {
            touched |= tables.note(steward, statement.sql(), Source.STEP);
        }
        if (touched && lanes.contains(lane)) {
            lane.reset();
        }
    }

    /** The next play gets new ones. */
    public void closeLanes() {
        lanes.forEach(Lane::close);
        lanes.clear();
    }

    public void resetLanes() throws SQLException {
        for (Lane lane : lanes) {
            lane.reset();
        }
    }

    private void resetSteward() throws SQLException {
        server.dialect().sessions().reset(steward, schema);
    }

    /** Ends the statement that a lane runs. */
    public void cancel(Lane lane) {
        try {
            server.dialect().sessions().cancel(steward, lane.sessionId());
        } catch (SQLException e) {
            throw DatabaseException.during("ending a statement that would wait for ever", e);
        }
    }

    /** The steward must have auto-commit on while this is used. */
    public TableStore store() throws SQLException {
        return server.dialect().schemas().store(steward, schema);
    }

    /** What the statements of the scenario whose tables are laid can reach. */
    public AccessAnalyzer statements() throws SQLException {
        AccessAnalyzer known = tables.statements();
        if (known == null) {
            known = new AccessAnalyzer(outsideTransaction(() -> store().schemaModel()));
            tables.remember(known);
        }
        return known;
    }

    /** Does some of the steward's work with auto-commit on. */
    public <T> T outsideTransaction(Work<T> work) throws SQLException {
        steward.setAutoCommit(true);
        try {
            return work.run();
        } finally {
            steward.setAutoCommit(false);
        }
    }

    /** Has the next ids of these tables, and of the scenario's sequences, start further on. */
    public void skipIds(Set<String> plainNames) throws SQLException {
        List<String> kept = requireNonNull(entities).sequences().stream()
                .map(Entities::plain)
                .toList();
        server.dialect().schemas().skipIds(steward, schema, tables.withCountersMoved(steward, plainNames), kept);
    }

    /** Ends the statements and transactions of every lane. The sandbox is not used again. */
    public void kill() {
        spoil();
        for (Lane lane : lanes) {
            try {
                steward.setNetworkTimeout(Runnable::run, OBSERVER_MILLIS);
                server.dialect().sessions().kill(steward, lane.sessionId());
            } catch (SQLException alreadyGone) {
                // Closing the lane does the rest.
            }
        }
    }

    /** Something went wrong here, so nothing is known of the tables and the connections. */
    public void spoil() {
        spoiled = true;
    }

    /** Readies it for the next borrower, and tells whether there can be one. */
    boolean tidy() {
        while (lanes.size() > KEPT_LANES) {
            lanes.remove(lanes.size() - 1).close();
        }
        try {
            if (!spoiled && !steward.getAutoCommit()) {
                steward.commit();
            }
            return !spoiled;
        } catch (SQLException e) {
            return false;
        }
    }

    boolean answers() {
        try {
            boolean valid = steward.isValid(PING_SECONDS) && observer.isValid(PING_SECONDS);
            for (Lane lane : lanes) {
                valid = valid && lane.connection().isValid(PING_SECONDS);
            }
            return valid;
        } catch (SQLException e) {
            return false;
        }
    }

    void disconnect() {
        lanes.forEach(Lane::close);
        Sql.discard(steward);
        Sql.discard(observer);
    }
}
