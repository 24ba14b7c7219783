package dev.lockstep.core.locks;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Locks;
import dev.lockstep.core.sql.SqlDescription;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Follows the transactions of an execution that will be shown, to tell who waits for what, and since which step. */
public final class LockRecorder {
    private final LockInspector inspector;
    private final Map<Long, SessionHistory> sessions = new HashMap<>();
    private long sent;

    /**
     * Make it before the execution begins.
     *
     * @param privateTables whether none but the execution's own sessions can reach its tables
     * @param secretColumns those whose values must not be shown
     */
    public LockRecorder(Locks locks, boolean privateTables, Predicate<String> secretColumns) {
        this.inspector = new LockInspector(locks, privateTables, secretColumns);
    }

    /** A session begins a transaction, for the worker of that name. */
    public synchronized void begins(long session, String name, boolean readsLock) {
        sessions.put(session, new SessionHistory(name, new ArrayList<>(), false, readsLock));
    }

    /** A statement of a transaction that has begun goes out, with its values. */
    public synchronized void sends(long session, int step, String sql) {
        goesOn(session);
        requireNonNull(sessions.get(session))
                .statements()
                .add(new SessionHistory.Sent(step, sent++, SqlDescription.of(sql)));
    }

    /** The lock that the session has begun to wait for, if the server tells. */
    public synchronized Optional<Lock> waits(long session) {
        mark(session, true);
        return inspector.waitOf(session, sessions);
    }

    /** The scheduler has seen its move end, and with it any wait. */
    public synchronized void goesOn(long session) {
        mark(session, false);
    }

    /** The deadlock that the session has just lost, if the server's report is of this execution. */
    public synchronized Optional<Deadlock> lost(long session, SQLException error) {
        mark(session, true);
        return inspector.deadlockOf(session, error, sessions);
    }

    private void mark(long session, boolean waiting) {
        sessions.computeIfPresent(
                session,
                (id, known) -> new SessionHistory(known.name(), known.statements(), waiting, known.readsLock()));
    }
}
