package dev.lockstep.core.database.postgres;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The large objects of a database. No trigger sees them, so those that were there are never touched. */
final class PostgresObjects {
    final Set<Long> given = new HashSet<>();

    private final PostgresWork work;

    PostgresObjects(PostgresWork work) throws SQLException {
        this.work = work;
        Sql.rows(work.connection, "select oid from pg_largeobject_metadata")
                .forEach(row -> given.add(Long.valueOf(row.get(0))));
    }

    void dropNew(Table table, List<List<@Nullable String>> rows) throws SQLException {
        List<Long> added = IntStream.range(0, table.columns().size())
                .filter(i -> table.columns().get(i).type() == Table.Type.LARGE_OBJECT)
                .boxed()
                .flatMap(i -> rows.stream().flatMap(row -> Stream.ofNullable(row.get(i))))
                .map(text -> Long.valueOf(text.substring(0, text.indexOf(' '))))
                .filter(oid -> !given.contains(oid))
                .toList();
        if (!added.isEmpty()) {
            Sql.execute(
                    work.connection,
                    "select lo_unlink(oid) from pg_largeobject_metadata where oid = any ('{" + Sql.list(added) + "}')");
        }
    }

    static boolean canBeIn(Table table) {
        return table.columns().stream().anyMatch(column -> column.type() == Table.Type.LARGE_OBJECT);
    }

    /** The statement that removes those which were made in one transaction with these entries, be it that no row got them. */
    String dropThoseMadeWith(String entries) {
        return "select lo_unlink(oid) from pg_largeobject_metadata where oid <> all ('{" + Sql.list(given)
                + "}') and xmin::text in (select xmin::text from " + entries + ")";
    }
}
