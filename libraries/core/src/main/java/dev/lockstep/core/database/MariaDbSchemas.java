package dev.lockstep.core.database;

import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeException;
import dev.failsafe.RetryPolicy;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Map;

final class MariaDbSchemas implements Product.Schemas {
    private static final int LOCK_WAIT_TIMEOUT = 1205;

    /**
     * InnoDB's DDL does not wait long for what it shares with purge and with DDL in other schemas, such as the statistics
     * tables. It gives up with a lock wait timeout, having changed nothing.
     */
    private final RetryPolicy<Object> whileBusy = RetryPolicy.builder()
            .handleIf(failure -> failure instanceof SQLException error && error.getErrorCode() == LOCK_WAIT_TIMEOUT)
            .withMaxRetries(-1)
            .withMaxDuration(Duration.ofSeconds(5))
            .withDelay(5, 25, ChronoUnit.MILLIS)
            .build();

    @Override
    public void create(Connection connection, String schema, String comment) throws SQLException {
        Sql.execute(connection, "create schema " + schema + " character set utf8mb4 comment '" + comment + "'");
    }

    @Override
    public void drop(Connection connection, String schema) throws SQLException {
        persistently(connection, "set statement lock_wait_timeout = 5 for drop schema if exists " + schema);
    }

    @Override
    public Map<String, String> comments(Connection connection) throws SQLException {
        return Sql.pairs(
                connection,
                "select schema_name, schema_comment from information_schema.schemata where schema_name like 'lockstep%'");
    }

    @Override
    public boolean claim(Connection connection, String name) throws SQLException {
        Sql.execute(connection, "set session wait_timeout = 31536000");
        return Sql.row(connection, "select get_lock('" + name + "', 0)").get(0).equals("1");
    }

    @Override
    public void release(Connection connection, String name) throws SQLException {
        Sql.execute(connection, "do release_lock('" + name + "')");
    }

    @Override
    public void steady(Connection connection, String table) throws SQLException {
        // Fresh statistics can change a plan, and with it which rows a statement locks.
        persistently(connection, "alter table " + table + " stats_auto_recalc = 0");
    }

    @Override
    public void empty(Connection connection, Collection<String> delete, Collection<String> truncate)
            throws SQLException {
        for (String table : truncate) {
            unchecked(connection, "truncate table " + table);
        }
        for (String table : delete) {
            unchecked(connection, "delete from " + table);
        }
    }

    @Override
    public void advanceIdentity(Connection connection, String table, String column) {
        // InnoDB does that by itself.
    }

    @Override
    public void dropTables(Connection connection, Collection<String> tables) throws SQLException {
        unchecked(connection, "drop table " + String.join(", ", tables));
    }

    private void unchecked(Connection connection, String sql) throws SQLException {
        persistently(connection, "set statement foreign_key_checks = 0 for " + sql);
    }

    void persistently(Connection connection, String sql) throws SQLException {
        try {
            Failsafe.with(whileBusy).run(() -> Sql.execute(connection, sql));
        } catch (FailsafeException e) {
            throw e.getCause() instanceof SQLException cause ? cause : new SQLException("interrupted", "08000", e);
        }
    }
}
