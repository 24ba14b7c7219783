package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What the sessions of MariaDB and MySQL have in common. */
abstract class InnoDbSessions implements Dialect.Sessions {
    /** INNODB_TRX is a cache that refreshes only after 100 ms without a reader. */
    static final Duration TRANSACTION_CACHE_IDLE = Duration.ofMillis(120);

    private static final int SERVER_LOCK_LOOKS = 6;
    private static final Duration SERVER_LOCK_PAUSE = Duration.ofMillis(10);

    @Override
    public String itemSessionSql(String schema) {
        return "use " + schema;
    }

    @Override
    public String schemaSql(String schema) {
        return "use " + schema;
    }

    @Override
    public long id(Connection connection) throws SQLException {
        try {
            return connection.unwrap(org.mariadb.jdbc.Connection.class).getThreadId();
        } catch (SQLException | NoClassDefFoundError anotherDriver) {
            return Long.parseLong(Sql.row(connection, "select connection_id()").get(0));
        }
    }

    @Override
    public void reset(Connection connection, String schema) throws SQLException {
        forget(connection);
        // A reset also undoes what the driver set when it connected, and leaves the current schema as it is.
        Sql.execute(
                connection,
                "set names utf8mb4, autocommit = 0, time_zone = '+00:00', default_storage_engine = InnoDB,"
                        + " sql_mode = concat(@@sql_mode, ',STRICT_TRANS_TABLES')");
        Sql.execute(connection, schemaSql(schema));
    }

    /** Has the server forget all that the session has set or held. */
    abstract void forget(Connection connection) throws SQLException;

    @Override
    public void configure(Connection connection, int isolation, @Nullable Boolean snapshotIsolation)
            throws SQLException {
        String level = switch (isolation) {
            case Connection.TRANSACTION_READ_UNCOMMITTED -> "read uncommitted";
            case Connection.TRANSACTION_READ_COMMITTED -> "read committed";
            case Connection.TRANSACTION_REPEATABLE_READ -> "repeatable read";
            default -> "serializable";
        };
        Sql.execute(connection, "set session transaction isolation level " + level);
        if (snapshotIsolation != null) {
            setSnapshotIsolation(connection, snapshotIsolation);
        }
    }

    @Override
    public void setSnapshotIsolation(Connection connection, @Nullable Boolean on) throws SQLException {
        Sql.execute(connection, "set session innodb_snapshot_isolation = " + (on == null ? "default" : on));
    }

    @Override
    public boolean doomed(Connection connection) {
        return false;
    }

    @Override
    public Duration deadlockDelay(Connection connection) {
        return Duration.ZERO;
    }

    /** One waiter cannot be a deadlock. */
    @Override
    public boolean allWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        return sessions.size() == 1
                ? allMarked(observer, sessions, status(observer))
                : severalWaiting(observer, sessions);
    }

    /** Whether they are all marked as waiting, and not in a deadlock that the server has yet to break. */
    abstract boolean severalWaiting(Connection observer, Set<Long> sessions) throws SQLException;

    /** The waiting sessions whose transactions the status text has no entry for. */
    abstract Set<Long> unlistedWaiters(Connection observer) throws SQLException;

    boolean allMarked(Connection observer, Set<Long> sessions, InnoDbStatus status) throws SQLException {
        Set<Long> unexplained = new HashSet<>(sessions);
        unexplained.removeAll(status.waiting());
        if (!unexplained.isEmpty() && status.truncated()) {
            LockSupport.parkNanos(TRANSACTION_CACHE_IDLE.toNanos());
            strike(observer, unexplained, """
                    select trx_mysql_thread_id from information_schema.innodb_trx where trx_state = 'LOCK WAIT'""");
        }
        if (Collections.disjoint(unexplained, status.outsideInnoDb(sessions))) {
            return unexplained.isEmpty();
        }
        unexplained.removeAll(unlistedWaiters(observer));
        return unexplained.isEmpty() || waitOnServerLocks(observer, unexplained);
    }

    /**
     * Metadata, table and named locks are the server's, not InnoDB's. A thread that has been granted one keeps its state
     * until it wakes, so the state has to last.
     */
    private static boolean waitOnServerLocks(Connection observer, Set<Long> sessions) throws SQLException {
        for (int look = 0; look < SERVER_LOCK_LOOKS; look++) {
            LockSupport.parkNanos(look == 0 ? 0 : SERVER_LOCK_PAUSE.toNanos());
            Set<Long> running = new HashSet<>(sessions);
            strike(observer, running, """
                    select id from information_schema.processlist
                    where state like 'Waiting for % lock' or state = 'User lock'""");
            if (!running.isEmpty()) {
                return false;
            }
        }
        return true;
    }

    private static void strike(Connection observer, Set<Long> sessions, String query) throws SQLException {
        Sql.rows(observer, query).forEach(row -> sessions.remove(Long.valueOf(row.get(0))));
    }

    static InnoDbStatus status(Connection observer) throws SQLException {
        return InnoDbStatus.parse(statusText(observer));
    }

    static String statusText(Connection observer) throws SQLException {
        return Sql.row(observer, "show engine innodb status").get(2);
    }

    @Override
    public void waitWithoutLimit(Connection connection) throws SQLException {
        Sql.execute(connection, """
                set innodb_lock_wait_timeout =
                    if(@@innodb_lock_wait_timeout = @@global.innodb_lock_wait_timeout, 86400, @@innodb_lock_wait_timeout)""");
    }

    /** START TRANSACTION would let go of the session's table locks. */
    @Override
    public void holdCommit(Connection connection) throws SQLException {
        connection.setAutoCommit(false);
    }

    @Override
    public void endHeld(Connection connection, boolean commit) throws SQLException {
        if (!commit) {
            connection.rollback();
        }
        connection.setAutoCommit(true);
    }

    @Override
    public boolean batchIsAtomic() {
        return false;
    }

    @Override
    public void cancel(Connection connection, long session) throws SQLException {
        Sql.execute(connection, "kill query " + session);
    }

    @Override
    public void kill(Connection connection, long session) throws SQLException {
        Sql.execute(connection, "kill connection " + session);
    }

    @Override
    public void releaseLocks(Connection connection) throws SQLException {
        Sql.execute(connection, "do release_all_locks()");
        Sql.execute(connection, "unlock tables");
    }

    @Override
    public String prepareDeadlockError(Connection connection) throws SQLException {
        Sql.execute(connection, "rollback");
        return "signal sqlstate '40001' set mysql_errno = 1213, message_text = 'Deadlock found when trying to get lock; try restarting transaction'";
    }
}
