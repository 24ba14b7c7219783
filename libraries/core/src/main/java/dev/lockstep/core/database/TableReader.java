package dev.lockstep.core.database;

import static java.util.stream.Collectors.joining;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Reads tables as text: small ones many in one round trip, and large ones piece by piece. */
public interface TableReader {
    /** Keeps a union far from the depth that a server's parser can take. */
    int TABLES_AT_ONCE = 50;

    /** What a driver may hold at a time. */
    long BYTES_AT_ONCE = 4 << 20;

    /** An expression for a value of this type as text. */
    String text(Table.Type type, String value);

    /** An expression for how many bytes that text has. */
    String length(Table.Type type, String value);

    /** Such a text in a result. */
    @Nullable
    String text(ResultSet result, int column) throws SQLException;

    /** An expression for a row's position. */
    String position();

    /** The table under the name {@code t}. */
    String from(Table table);

    /** Takes a query's result. */
    interface Results {
        void accept(ResultSet result) throws SQLException;
    }

    /**
     * Runs a query under the settings that make its text exact.
     *
     * @param rowsAtOnce how many to fetch at a time, or 0 for all
     */
    void query(String select, int rowsAtOnce, Results results) throws SQLException;

    default List<@Nullable String> values(ResultSet result, int first, Table table) throws SQLException {
        List<@Nullable String> values = new ArrayList<>(table.columns().size());
        for (int column = 0; column < table.columns().size(); column++) {
            values.add(text(result, first + column));
        }
        return PackedRow.of(values);
    }

    /** It counts no further than the limit in any table. */
    default Map<String, TableStore.Size> measure(List<Table> tables, int mostRows) throws SQLException {
        Map<String, TableStore.Size> sizes = new HashMap<>();
        for (int first = 0; first < tables.size(); first += TABLES_AT_ONCE) {
            StringJoiner union = new StringJoiner(" union all ");
            for (int i = first; i < Math.min(tables.size(), first + TABLES_AT_ONCE); i++) {
                union.add("select " + i + ", count(*), sum(n), max(n) from (select "
                        + tables.get(i).columns().stream()
                                .map(column -> "coalesce(" + length(column.type(), "t." + column.quoted()) + ", 0) + 1")
                                .collect(joining(" + "))
                        + " as n from " + from(tables.get(i)) + " limit " + mostRows + ") each_row");
            }
            query(union.toString(), 0, result -> {
                while (result.next()) {
                    sizes.put(
                            tables.get(result.getInt(1)).name(),
                            new TableStore.Size(result.getLong(2), result.getLong(3), result.getLong(4)));
                }
            });
        }
        return sizes;
    }

    /** The sizes are those that {@link #measure} gave, or none. */
    default void scan(
            Collection<Table> tables, Map<String, TableStore.Size> sizes, BiConsumer<Table, TableStore.Row> each)
            throws SQLException {
        List<Table> together = new ArrayList<>();
        long bytes = 0;
        for (Table table : tables) {
            TableStore.Size size = sizes.getOrDefault(table.name(), new TableStore.Size(0, 0, 0));
            if (size.bytes() > BYTES_AT_ONCE) {
                scan(List.of(table), (int) Math.max(1, Math.min(5_000, BYTES_AT_ONCE / size.widest())), each);
                continue;
            }
            together.add(table);
            bytes += size.bytes();
            if (together.size() == TABLES_AT_ONCE || bytes > BYTES_AT_ONCE) {
                scan(together, 0, each);
                together.clear();
                bytes = 0;
            }
        }
        if (!together.isEmpty()) {
            scan(together, 0, each);
        }
    }

    private void scan(List<Table> tables, int rowsAtOnce, BiConsumer<Table, TableStore.Row> each) throws SQLException {
        int width =
                tables.stream().mapToInt(table -> table.columns().size()).max().orElse(0);
        StringJoiner union = new StringJoiner(" union all ");
        for (int i = 0; i < tables.size(); i++) {
            Table table = tables.get(i);
            union.add("select " + i + ", " + position()
                    + table.columns().stream()
                            .map(column -> ", " + text(column.type(), "t." + column.quoted()))
                            .collect(joining())
                    + ", null".repeat(width - table.columns().size()) + " from " + from(table));
        }
        query(union.toString(), rowsAtOnce, result -> {
            while (result.next()) {
                Table table = tables.get(result.getInt(1));
                each.accept(table, new TableStore.Row(values(result, 3, table), result.getLong(2)));
            }
        });
    }
}
