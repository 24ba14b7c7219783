package dev.lockstep.core.database.innodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Gives a sandbox its rows back. A row whose keys are as they were is updated back. Any other change has its table truncated and
 * filled again, because InnoDB would lock a deleted key that it has yet to purge, where it should lock a gap.
 */
record InnoDbRefill(
        Connection connection,
        String database,
        InnoDbSchemas schemas,
        InnoDbDictionary dictionary,
        InnoDbTriggers triggers) {
    void run(List<TableStore.Change> changes, Map<String, List<TableStore.Row>> wanted) throws SQLException {
        for (TableStore.Change change : changes) {
            Table table = change.table();
            List<TableStore.Row> rows = requireNonNull(wanted.get(table.name()));
            Optional<List<TableStore.Row>> changed = changedInPlace(change, rows);
            if (changed.isEmpty()) {
                triggers.without(table.name(), () -> refill(table, rows));
            } else if (!changed.get().isEmpty()) {
                // It sets every column, so that none with ON UPDATE takes the clock's value.
                String overwrite = table.columns().stream()
                        .map(column -> column.quoted() + " = values(" + column.quoted() + ")")
                        .collect(joining(", ", " on duplicate key update ", ""));
                triggers.without(table.name(), () -> insert(table, changed.get(), overwrite));
            }
        }
    }

    /** The rows to write back, if none of them has to touch an index. */
    private static Optional<List<TableStore.Row>> changedInPlace(
            TableStore.Change change, List<TableStore.Row> wanted) {
        Table table = change.table();
        if (table.key().isEmpty()) {
            return change.present().equals(wanted) ? Optional.of(List.of()) : Optional.empty();
        }
        Set<TableStore.Row> present = new HashSet<>(change.present());
        List<TableStore.Row> missing =
                wanted.stream().filter(row -> !present.contains(row)).toList();
        boolean sameKeys = change.present().size() == wanted.size()
                && (missing.isEmpty()
                        || present.stream()
                                .map(row -> table.indexedOf(row.values()))
                                .collect(toSet())
                                .containsAll(missing.stream()
                                        .map(row -> table.indexedOf(row.values()))
                                        .toList()));
        return sameKeys ? Optional.of(missing) : Optional.empty();
    }

    private void insert(Table table, List<TableStore.Row> rows, String suffix) throws SQLException {
        for (String insert : InnoDbDictionary.inserts(
                table, rows.stream().map(TableStore.Row::values).toList())) {
            Sql.verbatim(connection, exactly(insert + suffix));
        }
    }

    private void refill(Table table, List<TableStore.Row> rows) throws SQLException {
        // Truncating winds the counter back. An id that came twice could not be told from a value that the steps worked
        // out.
        List<List<String>> counter = table.columns().stream().noneMatch(Table.Column::counted)
                ? List.of()
                : Sql.rows(
                        connection,
                        "select auto_increment from information_schema.tables where table_schema = "
                                + InnoDbDictionary.literal(database) + " and table_name = "
                                + InnoDbDictionary.literal(table.name()));
        schemas.persistently(
                connection,
                exactly((dictionary.versioned.contains(table.name()) ? "delete from " : "truncate table ")
                        + table.quoted()));
        insert(table, rows, "");
        if (!counter.isEmpty()) {
            schemas.persistently(
                    connection,
                    exactly("alter table " + table.quoted() + " auto_increment = "
                            + counter.get(0).get(0)));
        }
    }

    private String exactly(String sql) {
        return schemas.prefix(schemas.exactly()) + sql;
    }
}
