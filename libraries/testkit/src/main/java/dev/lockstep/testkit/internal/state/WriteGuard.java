package dev.lockstep.testkit.internal.state;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.UnseenWrites;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.undo.Undo;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Tells, before a call writes, whether that could be compared and put back. */
public final class WriteGuard {
    private static final int MOST_REMEMBERED = 5_000;

    private record Place(int changes, String otherDatabase) {}

    private interface Work<T> {
        T run() throws SQLException;
    }

    private final String database;
    private final TableStore store;
    private final UnseenWrites unseen;
    private final Dialect dialect;
    private final Undo undo;
    private final Set<String> harmless = ConcurrentHashMap.newKeySet();
    private final Map<WatchedSession, Place> places = new ConcurrentHashMap<>();

    private volatile @Nullable DatabaseException failure;

    WriteGuard(String database, TableStore store, Dialect dialect, Undo undo) {
        this.dialect = dialect;
        this.undo = undo;
        this.database = database;
        this.store = store;
        this.unseen = new UnseenWrites(store);
    }

    /** Why the race has to end before this statement, if it has. */
    public Optional<String> objectionTo(Operation statement, Footprint footprint) throws SQLException {
        SqlDescription sql = statement.sql();
        WatchedSession session = statement.session();
        if (!session.database.equals(database)) {
            return Optional.of("a call writes to " + session.endpoint
                            + ", and Lockstep compares and puts back only the database " + store.name() + ":\n  "
                            + sql.shape())
                    .filter(text -> footprint.writes());
        }
        if (sql.verb().equals("refresh")) {
            return Optional.of(
                    "a call refreshes a materialized view, whose rows Lockstep could not put back:\n  " + sql.shape());
        }
        String schema = footprint.writes() ? otherDatabaseOf(session) : "";
        if (!harmless.contains(schema + " " + sql.text())) {
            Optional<String> place = unseen.of(sql.text(), schema);
            if (place.isPresent()) {
                return Optional.of("a call writes to " + place.get() + ":\n  " + sql.shape());
            }
            if (harmless.size() > MOST_REMEMBERED) {
                harmless.clear();
            }
            harmless.add(schema + " " + sql.text());
        }
        return prepare(statement).map(objection -> "a call can write to " + objection + ".");
    }

    /** Has what the statement can write watched. Gives the table for which that cannot be done, and why. */
    public Optional<String> prepare(Operation statement) throws SQLException {
        return own(() ->
                undo.prepare(statement.session().target, statement.session().id(dialect), statement.sql()));
    }

    /** Sends what has been prepared for. */
    public @Nullable Object send(Operation operation, InterceptedConnection.Call call) throws SQLException {
        if (operation.kind() != TraceEvent.Kind.STATEMENT) {
            return call.proceed();
        }
        Undo.Receipt receipt = own(() -> {
            operation.sent().forEach(undo.layout::hears);
            return undo.sends(operation.sql());
        });
        OptionalLong rows = OptionalLong.empty();
        try {
            Object result = call.proceed();
            rows = operation.changed(result);
            return result;
        } catch (SQLException e) {
            undo.layout.stumbled(operation.sql());
            // A batch can fail after it has written.
            rows = operation.sent().size() == 1 ? OptionalLong.of(0) : rows;
            throw e;
        } finally {
            receipt.changed(rows);
        }
    }

    /** The application gets a failure of the kit's own work too, and may swallow it. */
    private <T> T own(Work<T> work) throws SQLException {
        try {
            return work.run();
        } catch (SQLException e) {
            failure = RaceDatabase.failure(e);
            throw e;
        } catch (DatabaseException e) {
            failure = e;
            throw e;
        }
    }

    /** Throws such a failure, once. */
    void requireNoFailure() {
        DatabaseException known = failure;
        failure = null;
        if (known != null) {
            throw known;
        }
    }

    private String otherDatabaseOf(WatchedSession session) throws SQLException {
        Place place = places.get(session);
        if (place == null || place.changes != session.databaseChanges.get()) {
            place = new Place(
                    session.databaseChanges.get(),
                    store.otherDatabaseOf(session.target).orElse(""));
            places.put(session, place);
        }
        return place.otherDatabase;
    }
}
