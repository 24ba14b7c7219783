package dev.lockstep.core.snapshot;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The rows that a database had at some time. It has none of a table that is to stay as it is. */
public record PastRows(Map<Table, List<TableStore.Row>> byTable) {
    /** What is unchanged since the earlier ones is shared with them, so that many moments of one database take little room. */
    public static PastRows of(List<Table> tables, Function<String, List<TableStore.Row>> rows, PastRows earlier) {
        Map<Table, List<TableStore.Row>> byTable = new LinkedHashMap<>();
        for (Table table : tables) {
            List<TableStore.Row> now = rows.apply(table.name());
            List<TableStore.Row> before = earlier.byTable.getOrDefault(table, List.of());
            if (now.equals(before)) {
                byTable.put(table, before);
            } else {
                Map<TableStore.Row, TableStore.Row> known = new HashMap<>();
                before.forEach(row -> known.put(row, row));
                byTable.put(
                        table,
                        now.stream().map(row -> known.getOrDefault(row, row)).toList());
            }
        }
        return new PastRows(byTable);
    }

    public PastRows without(Set<String> tables) {
        Map<Table, List<TableStore.Row>> rest = new LinkedHashMap<>(byTable);
        rest.keySet().removeIf(table -> tables.contains(table.name()));
        return new PastRows(rest);
    }

    public List<List<@Nullable String>> values(Table table) {
        return byTable.getOrDefault(table, List.of()).stream()
                .map(TableStore.Row::values)
                .toList();
    }

    /** The names of the tables in which the others differ. */
    public Set<String> differingFrom(PastRows other) {
        return byTable.keySet().stream()
                .filter(table -> !Snapshot.Difference.between(table, values(table), other.values(table))
                        .isEmpty())
                .map(Table::name)
                .collect(Collectors.toSet());
    }

    /** The largest whole number in a primary key, or 0. */
    public long largestId() {
        return byTable.keySet().stream()
                .flatMap(table -> values(table).stream().flatMap(row -> table.keyOf(row).stream()))
                .filter(key -> key != null && key.matches("\\d{1,15}"))
                .mapToLong(Long::parseLong)
                .max()
                .orElse(0);
    }

    /** The store's tables that these rows are of. It is refused if one is gone, or has other columns now. */
    public List<Table> tablesIn(TableStore store) {
        List<Table> tables = new ArrayList<>();
        for (Table then : byTable.keySet()) {
            tables.add(store.tables().stream()
                    .filter(now -> now.equals(then) && now.columnList().equals(then.columnList()))
                    .findFirst()
                    .orElseThrow(() ->
                            new DatabaseException("the table " + then.name() + " has been dropped or altered since.")));
        }
        return tables;
    }

    /** For a throwaway database, since it truncates: gives it these rows. */
    public void refill(TableStore store, Connection connection) throws SQLException {
        List<Table> tables = tablesIn(store);
        Map<String, List<TableStore.Row>> present = store.read(tables);
        Map<String, List<TableStore.Row>> wanted = new HashMap<>();
        byTable.forEach((table, rows) -> wanted.put(table.name(), rows));
        store.refill(
                tables.stream()
                        .map(table -> new TableStore.Change(table, requireNonNull(present.get(table.name()))))
                        .toList(),
                wanted);
        // A test can have restarted a sequence since.
        Optional<String> skip = store.script().skipIdsTo(largestId());
        if (skip.isPresent()) {
            Sql.execute(connection, skip.get());
        }
    }
}
