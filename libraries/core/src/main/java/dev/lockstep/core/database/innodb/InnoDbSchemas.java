package dev.lockstep.core.database.innodb;

import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeException;
import dev.failsafe.RetryPolicy;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.TableStore;
import java.math.BigInteger;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** What the schemas of MariaDB and MySQL have in common. */
abstract class InnoDbSchemas implements Dialect.Schemas {
    static final List<String> EXACTLY = List.of(
            "time_zone = '+00:00'",
            "sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES'",
            "foreign_key_checks = 0",
            "lock_wait_timeout = 3",
            "innodb_lock_wait_timeout = 3");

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
    public void drop(Connection connection, String schema) throws SQLException {
        persistently(connection, List.of("lock_wait_timeout = 5"), "drop schema if exists " + schema);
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

    /** With the checks on, adding a foreign key copies the table. */
    @Override
    public void defineOnEmptyTables(Connection connection, String ddl) throws SQLException {
        if (ddl.startsWith("alter table") && ddl.contains(" foreign key ")) {
            unchecked(connection, ddl);
        } else {
            Sql.execute(connection, ddl);
        }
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

    /** InnoDB locks a deleted key that it has yet to purge, where it should lock a gap. */
    @Override
    public boolean rewind(Connection connection, Collection<String> tables) {
        return false;
    }

    @Override
    public void advanceIdentity(Connection connection, String table, String column) {
        // InnoDB does that by itself.
    }

    @Override
    public void skipIds(Connection connection, String schema, Collection<String> tables, Collection<String> kept)
            throws SQLException {
        List<List<String>> counters;
        try (Scope unused = with(connection, exactly())) {
            counters = Sql.rows(
                    connection,
                    "select table_name, table_type, auto_increment from information_schema.tables where table_schema = '"
                            + schema + "' order by 1");
        }
        int skip = 20;
        for (List<String> row : counters) {
            String name = schema + "." + InnoDbDictionary.quote(row.get(0));
            if (row.get(1).equals("SEQUENCE") && !kept.contains(row.get(0).toLowerCase(Locale.ROOT))) {
                long next = Long.parseLong(
                        Sql.row(connection, "select nextval(" + name + ")").get(0));
                Sql.execute(connection, "do setval(" + name + ", " + (next + skip++) + ")");
            } else if (tables.contains(row.get(0)) && !row.get(2).isEmpty()) {
                persistently(
                        connection,
                        "alter table " + name + " auto_increment = "
                                + new BigInteger(row.get(2)).add(BigInteger.valueOf(skip++)));
            }
        }
    }

    @Override
    public TableStore store(Connection connection, String schema) throws SQLException {
        return new InnoDbTableStore(connection, schema, this);
    }

    @Override
    public void dropTables(Connection connection, Collection<String> tables) throws SQLException {
        unchecked(connection, "drop table " + String.join(", ", tables));
    }

    private void unchecked(Connection connection, String sql) throws SQLException {
        persistently(connection, List.of("foreign_key_checks = 0"), sql);
    }

    /** Sets variables, given as {@code name = value}, for the statements within the scope that have the {@link #prefix}. */
    abstract Scope with(Connection connection, List<String> variables) throws SQLException;

    abstract String prefix(List<String> variables);

    /** Statements as few as can be sent, which stop at the first error. */
    List<String> together(List<String> statements) {
        return statements;
    }

    /** The variables under which rows are read and written back exactly as they are. */
    abstract List<String> exactly();

    void persistently(Connection connection, List<String> variables, String sql) throws SQLException {
        try (Scope unused = with(connection, variables)) {
            persistently(connection, prefix(variables) + sql);
        }
    }

    void persistently(Connection connection, String sql) throws SQLException {
        try {
            Failsafe.with(whileBusy).run(() -> Sql.execute(connection, sql));
        } catch (FailsafeException e) {
            throw e.getCause() instanceof SQLException cause ? cause : new SQLException("interrupted", "08000", e);
        }
    }
}
