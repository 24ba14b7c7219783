package dev.lockstep.service.database;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Map;

final class MariaDbSchemas implements Product.Schemas {
    @Override
    public void create(Connection connection, String schema, String comment) throws SQLException {
        Sql.execute(connection, "create schema " + schema + " character set utf8mb4 comment '" + comment + "'");
    }

    @Override
    public void drop(Connection connection, String schema) throws SQLException {
        Sql.execute(connection, "set statement lock_wait_timeout = 5 for drop schema if exists " + schema);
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
        Sql.execute(connection, "alter table " + table + " stats_auto_recalc = 0");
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

    private static void unchecked(Connection connection, String sql) throws SQLException {
        Sql.execute(connection, "set statement foreign_key_checks = 0 for " + sql);
    }
}
