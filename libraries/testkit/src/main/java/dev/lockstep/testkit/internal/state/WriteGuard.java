package dev.lockstep.testkit.internal.state;

import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.operation.Operation;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Tells, before a call writes, whether that could be put back. */
public final class WriteGuard {
    private final String database;
    private final TableStore store;
    private final Map<String, Optional<String>> objections = new ConcurrentHashMap<>();

    WriteGuard(String database, TableStore store) {
        this.database = database;
        this.store = store;
    }

    /** Why the race has to end before this write, if it has. */
    public Optional<String> objectionTo(Operation write, Footprint footprint) throws SQLException {
        SqlDescription sql = write.sql();
        Optional<String> other = write.session().database.equals(database)
                ? store.elsewhere(write.session().target, sql.text())
                : Optional.of(write.session().endpoint.toString());
        if (other.isPresent()) {
            return Optional.of(
                    "a call writes to " + other.get() + ", and Lockstep compares and puts back only the database "
                            + store.name() + ":\n  " + sql.shape());
        }
        if (sql.verb().equals("refresh")) {
            return Optional.of(
                    "a call refreshes a materialized view, whose rows Lockstep could not put back:\n  " + sql.shape());
        }
        return footprint.tables().stream()
                .flatMap(table -> objections.computeIfAbsent(table, this::objectionTo).stream())
                .findFirst();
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
