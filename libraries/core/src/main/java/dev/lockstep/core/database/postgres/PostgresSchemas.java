package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.TableStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

final class PostgresSchemas implements Dialect.Schemas {
    @Override
    public void create(Connection connection, String schema, String comment) throws SQLException {
        // Statements that are sent together share one transaction.
        Sql.execute(connection, "create schema " + schema + "; comment on schema " + schema + " is '" + comment + "'");
    }

    @Override
    public void drop(Connection connection, String schema) throws SQLException {
        Sql.execute(
                connection,
                "select set_config('lock_timeout', '5s', true); drop schema if exists " + schema + " cascade");
    }

    @Override
    public Map<String, String> comments(Connection connection) throws SQLException {
        return Sql.pairs(
                connection,
                "select nspname, obj_description(oid, 'pg_namespace') from pg_namespace where nspname like 'lockstep%'");
    }

    @Override
    public boolean claim(Connection connection, String name) throws SQLException {
        Sql.execute(connection, "set idle_session_timeout = 0");
        return Sql.row(connection, "select pg_try_advisory_lock(hashtextextended('" + name + "', 0))")
                .get(0)
                .equals("t");
    }

    @Override
    public void release(Connection connection, String name) throws SQLException {
        Sql.execute(connection, "select pg_advisory_unlock(hashtextextended('" + name + "', 0))");
    }

    @Override
    public void defineOnEmptyTables(Connection connection, String ddl) throws SQLException {
        Sql.execute(connection, ddl);
    }

    @Override
    public void steady(Connection connection, String table) throws SQLException {
        // Fresh statistics can change a plan, and with it the predicate locks of a serializable transaction.
        String kind = "select relkind from pg_class where oid = '" + table.replace("'", "''") + "'::regclass";
        if (Sql.row(connection, kind).get(0).equals("r")) {
            Sql.execute(connection, "alter table " + table + " set (autovacuum_enabled = false)");
        }
    }

    @Override
    public void empty(Connection connection, Collection<String> delete, Collection<String> truncate)
            throws SQLException {
        if (!truncate.isEmpty()) {
            Sql.execute(connection, "truncate " + String.join(", ", truncate) + " restart identity cascade");
        }
        if (!delete.isEmpty()) {
            // In one statement, foreign keys are checked after all the deletes.
            List<String> tables = List.copyOf(delete);
            String others = IntStream.range(1, tables.size())
                    .mapToObj(i -> "d" + i + " as (delete from " + tables.get(i) + ")")
                    .collect(joining(", "));
            Sql.execute(connection, (others.isEmpty() ? "" : "with " + others + " ") + "delete from " + tables.get(0));
        }
    }

    /** PostgreSQL locks no gaps. A session keeps the values that it has cached of a sequence until that is replaced. */
    @Override
    public boolean rewind(Connection connection, Collection<String> tables) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement("""
                select coalesce(max(seqcache), 1) = 1, count(setval(seqrelid, seqstart, false))
                from pg_depend join pg_sequence on seqrelid = objid
                where classid = 'pg_class'::regclass and refclassid = 'pg_class'::regclass and deptype in ('a', 'i')
                  and refobjid = any (?::text[]::regclass[]::oid[])""")) {
            statement.setArray(1, connection.createArrayOf("text", tables.toArray()));
            ResultSet result = statement.executeQuery();
            return result.next() && result.getBoolean(1);
        }
    }

    @Override
    public void advanceIdentity(Connection connection, String table, String column) throws SQLException {
        String name = column.startsWith("\"") ? column.replace("\"", "") : column.toLowerCase(Locale.ROOT);
        Sql.execute(
                connection,
                "select setval(pg_get_serial_sequence('" + table + "', '" + name + "'), greatest(1, max(" + column
                        + "))) from " + table);
    }

    @Override
    public void skipIds(Connection connection, String schema, Collection<String> tables, Collection<String> kept)
            throws SQLException {
        int skip = 20;
        for (List<String> row : Sql.rows(connection, """
                select s.oid, lower(s.relname), t.relname from pg_class s join pg_sequence q on q.seqrelid = s.oid
                left join pg_depend d on d.objid = s.oid and d.classid = 'pg_class'::regclass and d.deptype in ('a', 'i')
                left join pg_class t on t.oid = d.refobjid
                where s.relnamespace = '%s'::regnamespace and q.seqincrement > 0 and q.seqmax > 1000 order by 2""".formatted(schema))) {
            if (row.get(2).isEmpty() ? !kept.contains(row.get(1)) : tables.contains(row.get(2))) {
                Sql.execute(
                        connection, "select setval(" + row.get(0) + ", nextval(" + row.get(0) + ") + " + skip++ + ")");
            }
        }
    }

    @Override
    public TableStore store(Connection connection, String schema) throws SQLException {
        return new PostgresTableStore(connection, schema, "c.relnamespace = '" + schema + "'::regnamespace");
    }

    @Override
    public void dropTables(Connection connection, Collection<String> tables) throws SQLException {
        Sql.execute(connection, "drop table " + String.join(", ", tables) + " cascade");
    }
}
