package dev.lockstep.core.database;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Reads many tables in one round trip, as a union of their rows in text. */
public interface TableReader {
    /** Keeps a union far from the depth that a server's parser can take. */
    int TABLES_AT_ONCE = 50;

    /** An expression for the column as text. */
    String text(Table.Column column);

    /** An expression for a row's position, and the rest of a select up to its table. */
    String position();

    String from(Table table);

    /** A query under the settings that make its text exact. */
    String exactly(String select);

    /** Runs such a query. */
    ResultSet rowsOf(PreparedStatement query) throws SQLException;

    default Map<String, List<TableStore.Row>> read(Connection connection, Collection<Table> wanted, int limit)
            throws SQLException {
        List<Table> tables = List.copyOf(wanted);
        Map<String, List<TableStore.Row>> rows = new HashMap<>();
        tables.forEach(table -> rows.put(table.name(), new ArrayList<>()));
        int left = limit;
        for (int first = 0; first < tables.size() && left > 0; first += TABLES_AT_ONCE) {
            List<Table> some = tables.subList(first, Math.min(tables.size(), first + TABLES_AT_ONCE));
            // Prepared, because a search reads the same tables after each order.
            try (PreparedStatement statement = connection.prepareStatement(exactly(union(some) + " limit ?"))) {
                statement.setInt(1, left);
                ResultSet result = rowsOf(statement);
                for (; result.next(); left--) {
                    Table table = some.get(result.getInt(1));
                    List<@Nullable String> values =
                            new ArrayList<>(table.columns().size());
                    for (int column = 0; column < table.columns().size(); column++) {
                        values.add(result.getString(column + 3));
                    }
                    requireNonNull(rows.get(table.name())).add(new TableStore.Row(values, result.getLong(2)));
                }
            }
        }
        rows.values().forEach(list -> list.sort(Comparator.comparingLong(TableStore.Row::position)));
        return rows;
    }

    private String union(List<Table> tables) {
        int width =
                tables.stream().mapToInt(table -> table.columns().size()).max().orElse(0);
        StringJoiner union = new StringJoiner(" union all ");
        for (int i = 0; i < tables.size(); i++) {
            Table table = tables.get(i);
            union.add("select " + i + ", " + position()
                    + table.columns().stream()
                            .map(column -> ", " + text(column))
                            .collect(joining())
                    + ", null".repeat(width - table.columns().size())
                    + " from " + from(table));
        }
        return union.toString();
    }
}
