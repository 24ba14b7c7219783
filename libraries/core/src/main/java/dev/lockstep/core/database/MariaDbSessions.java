package dev.lockstep.core.database;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

final class MariaDbSessions implements Product.Sessions {
    /** INNODB_TRX is a cache that refreshes only after 100 ms without a reader. */
    private static final Duration TRANSACTION_CACHE_IDLE = Duration.ofMillis(120);

    private static final int QUIET_PROBES = 50;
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
        connection.unwrap(org.mariadb.jdbc.Connection.class).reset();
        // A reset also undoes what the driver set when it connected, and leaves the current schema as it is.
        Sql.execute(
                connection,
                "set names utf8mb4, autocommit = 0, time_zone = '+00:00', default_storage_engine = InnoDB,"
                        + " sql_mode = concat(@@sql_mode, ',STRICT_TRANS_TABLES')");
        Sql.execute(connection, schemaSql(schema));
    }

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

    /**
     * InnoDB marks a transaction as waiting just before it looks for a deadlock, and counts it in
     * Innodb_row_lock_current_waits just after. One waiter cannot be a deadlock. Several are believed when the count has
     * caught up with the marks, or, on a server too busy for the two ever to agree, when the marks stay.
     */
    @Override
    public boolean allWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        if (sessions.size() == 1) {
            return allMarked(observer, sessions, status(observer));
        }
        for (int probe = 0; probe < QUIET_PROBES; probe++) {
            Map<String, String> before = counters(observer);
            InnoDbStatus status = status(observer);
            if (!allMarked(observer, sessions, status)) {
                return false;
            }
            String marks = Integer.toString(status.waiting().size());
            if (marks.equals(before.get("Innodb_row_lock_current_waits")) && before.equals(counters(observer))) {
                return true;
            }
            LockSupport.parkNanos(1_000_000);
        }
        return true;
    }

    private static boolean allMarked(Connection observer, Set<Long> sessions, InnoDbStatus status) throws SQLException {
        Set<Long> unexplained = new HashSet<>(sessions);
        unexplained.removeAll(status.waiting());
        if (!unexplained.isEmpty() && status.truncated()) {
            LockSupport.parkNanos(TRANSACTION_CACHE_IDLE.toNanos());
            strike(observer, unexplained, """
                    select trx_mysql_thread_id from information_schema.innodb_trx where trx_state = 'LOCK WAIT'""");
        }
        if (!unexplained.isEmpty() && !Collections.disjoint(unexplained, status.outsideInnoDb(sessions))) {
            return waitOnServerLocks(observer, unexplained);
        }
        return unexplained.isEmpty();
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

    private static InnoDbStatus status(Connection observer) throws SQLException {
        return InnoDbStatus.parse(Sql.row(observer, "show engine innodb status").get(2));
    }

    private static Map<String, String> counters(Connection observer) throws SQLException {
        return Sql.pairs(observer, "show global status like 'Innodb\\_row\\_lock\\_%waits'");
    }

    @Override
    public Map<Long, Set<Long>> blockers(Connection observer, Set<Long> sessions) throws SQLException {
        LockSupport.parkNanos(TRANSACTION_CACHE_IDLE.toNanos());
        return Sql.edges(observer, """
                select waiter.trx_mysql_thread_id, holder.trx_mysql_thread_id from information_schema.innodb_lock_waits w
                join information_schema.innodb_trx waiter on waiter.trx_id = w.requesting_trx_id
                join information_schema.innodb_trx holder on holder.trx_id = w.blocking_trx_id
                where holder.trx_mysql_thread_id <> waiter.trx_mysql_thread_id and holder.trx_lock_structs > 0
                  and waiter.trx_state = 'LOCK WAIT' and waiter.trx_mysql_thread_id in (%s)""".formatted(Sql.list(sessions)));
    }

    @Override
    public void waitWithoutLimit(Connection connection) throws SQLException {
        Sql.execute(connection, """
                set innodb_lock_wait_timeout =
                    if(@@innodb_lock_wait_timeout = @@global.innodb_lock_wait_timeout, 86400, @@innodb_lock_wait_timeout)""");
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
}
