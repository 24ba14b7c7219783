package dev.lockstep.testkit.internal.state;

import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.UnseenWrites;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Tells, before a call writes, whether that could be compared and put back. */
public final class WriteGuard {
    private static final int MOST_REMEMBERED = 5_000;

    private record Place(int changes, String otherDatabase) {}

    private final String database;
    private final TableStore store;
    private final UnseenWrites unseen;
    private final Map<String, Optional<String>> objections = new ConcurrentHashMap<>();
    private final Set<String> harmless = ConcurrentHashMap.newKeySet();
    private final Map<WatchedSession, Place> places = new ConcurrentHashMap<>();

    WriteGuard(String database, TableStore store) {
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
        return footprint.tables().stream()
                .flatMap(table -> objections.computeIfAbsent(table, this::objectionTo).stream())
                .findFirst();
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

    private Optional<String> objectionTo(String name) {
        return store.tables().stream()
                .filter(table -> table.name().equals(name))
                .findFirst()
                .flatMap(store::objectionTo)
                .map(reason ->
                        "a call can write to " + name + ", whose rows Lockstep could not put back: " + reason + ".");
    }
}
