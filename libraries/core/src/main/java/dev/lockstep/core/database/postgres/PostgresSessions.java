package dev.lockstep.core.database.postgres;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.WaitGraph;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

final class PostgresSessions implements Dialect.Sessions {
    private static final String NOT_PERMITTED = "42501";

    @Override
    public String itemSessionSql(String schema) {
        // PostgreSQL would wait for ever; this is InnoDB's default.
        return "set search_path = " + schema + "; set lock_timeout = '50s'";
    }

    /** An extension exists once in a database, so those that migrations make have a schema of their own. */
    @Override
    public String schemaSql(String schema) {
        return "set search_path = " + schema + ", " + Dialect.EXTENSIONS;
    }

    @Override
    public long id(Connection connection) throws SQLException {
        return connection.unwrap(PGConnection.class).getBackendPID();
    }

    @Override
    public void reset(Connection connection, String schema) throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.rollback();
            connection.setAutoCommit(true);
        }
        Sql.execute(connection, "discard all");
        // Nothing in a sandbox needs to survive a crash.
        Sql.execute(connection, schemaSql(schema) + "; set time zone 'UTC'; set synchronous_commit = off");
        try {
            Sql.execute(connection, "set deadlock_timeout = '5ms'");
        } catch (SQLException error) {
            if (!NOT_PERMITTED.equals(error.getSQLState())) {
                throw error;
            }
        }
        connection.setAutoCommit(false);
    }

    @Override
    public void configure(Connection connection, int isolation, @Nullable Boolean snapshotIsolation)
            throws SQLException {
        connection.setTransactionIsolation(isolation);
    }

    @Override
    public void setSnapshotIsolation(Connection connection, @Nullable Boolean on) {
        throw new IllegalStateException("PostgreSQL has no switch for snapshot isolation");
    }

    @Override
    public boolean doomed(Connection connection) throws SQLException {
        return connection.unwrap(BaseConnection.class).getTransactionState() == TransactionState.FAILED;
    }

    @Override
    public Duration deadlockDelay(Connection connection) throws SQLException {
        String millis = Sql.row(
                        connection,
                        "select (extract(epoch from current_setting('deadlock_timeout')::interval) * 1000)::int")
                .get(0);
        if (!connection.getAutoCommit()) {
            connection.commit();
        }
        return Duration.ofMillis(Long.parseLong(millis));
    }

    @Override
    public boolean allWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        Map<Long, Set<Long>> blockers = blockers(observer, sessions);
        return blockers.size() == sessions.size() && !WaitGraph.hasCircle(blockers);
    }

    @Override
    public Map<Long, Set<Long>> blockers(Connection observer, Set<Long> sessions) throws SQLException {
        return Sql.edges(
                observer,
                "select s, unnest(pg_blocking_pids(s) || pg_safe_snapshot_blocking_pids(s)) from unnest(array["
                        + Sql.list(sessions) + "]) s");
    }

    @Override
    public void waitWithoutLimit(Connection connection) {
        // That is the default.
    }

    /** With auto-commit off, the driver would fetch a result in parts. */
    @Override
    public void holdCommit(Connection connection) throws SQLException {
        Sql.execute(connection, "begin");
    }

    @Override
    public void endHeld(Connection connection, boolean commit) throws SQLException {
        Sql.execute(connection, commit ? "commit" : "rollback");
    }

    @Override
    public boolean batchIsAtomic() {
        return true;
    }

    @Override
    public void cancel(Connection connection, long session) throws SQLException {
        Sql.execute(connection, "select pg_cancel_backend(" + session + ")");
    }

    @Override
    public void kill(Connection connection, long session) throws SQLException {
        Sql.execute(connection, "select pg_terminate_backend(" + session + ")");
    }

    @Override
    public boolean hasEnded(Connection observer, long session) throws SQLException {
        return Sql.rows(observer, "select 1 from pg_stat_get_activity(" + session + ")")
                .isEmpty();
    }

    @Override
    public void releaseLocks(Connection connection) throws SQLException {
        Sql.execute(connection, "select pg_advisory_unlock_all()");
        if (!connection.getAutoCommit()) {
            connection.rollback();
        }
    }

    @Override
    public String prepareDeadlockError(Connection connection) {
        return "do $$ begin raise exception using errcode = '40P01', message = 'deadlock detected'; end $$";
    }
}
