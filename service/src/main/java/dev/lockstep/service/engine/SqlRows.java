package dev.lockstep.service.engine;

import dev.lockstep.core.database.Table;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.GivenKeys;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.service.mapping.SelectedRow;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TimeZone;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns a result set into rows. */
final class SqlRows {
    private static final int FETCH_SIZE = 256;

    private final GivenKeys givenKeys;
    private final ResultBudget budget;

    /** For a column as {@code table.column}: the table whose generated key it holds. */
    private final Map<String, String> generatedKeys = new HashMap<>();

    private final Set<String> versions = new HashSet<>();

    SqlRows(GivenKeys givenKeys, ResultBudget budget) {
        this.givenKeys = givenKeys;
        this.budget = budget;
    }

    void holdsGeneratedKey(String table, String column, String keyOf) {
        generatedKeys.put(Entities.plain(table + "." + column), keyOf);
    }

    void holdsVersion(String table, String column) {
        versions.add(Entities.plain(table + "." + column));
    }

    /** Keeps a result that is too large from filling the memory before it can be refused. */
    static void limit(Statement statement) throws SQLException {
        statement.setMaxRows(Scenario.MOST_ROWS + 1);
        statement.setFetchSize(FETCH_SIZE);
    }

    /** A row of a large table, from the text of its values. */
    Row of(Table table, List<@Nullable String> values) {
        Row row = Row.empty();
        for (int i = 0; i < values.size(); i++) {
            Table.Column column = table.columns().get(i);
            String text = values.get(i);
            boolean number = text != null
                    && column.type() != Table.Type.TEXT
                    && column.type() != Table.Type.BINARY
                    && text.matches("-?[\\d.]+");
            put(
                    row,
                    Entities.plain(table.name() + "." + column.name()),
                    column.name(),
                    number ? new BigDecimal(text) : text);
        }
        return row;
    }

    private void put(Row row, String origin, String label, @Nullable Object value) {
        String keyOf = generatedKeys.get(origin);
        if (versions.contains(origin)) {
            row.putVersion(label, value);
        } else {
            row.put(label, keyOf == null ? Row.Cell.of(value) : givenKeys.cell(keyOf, value));
        }
    }

    /** The consumer gets the first row, with values that can be bound again. */
    List<Row> read(ResultSet result, Consumer<SelectedRow> first) throws SQLException {
        ResultSetMetaData columns = result.getMetaData();
        String[] origins = new String[columns.getColumnCount()];
        for (int i = 0; i < origins.length; i++) {
            // PostgreSQL's driver asks the server for a table's name, so only when it matters.
            boolean matters = !generatedKeys.isEmpty() || !versions.isEmpty();
            origins[i] =
                    matters ? Entities.plain(columns.getTableName(i + 1) + "." + columns.getColumnName(i + 1)) : "";
        }
        List<Row> rows = new ArrayList<>();
        while (rows.size() <= Scenario.MOST_ROWS && result.next()) {
            Row row = Row.empty();
            Map<String, @Nullable Object> bindable = new LinkedHashMap<>();
            for (int i = 0; i < origins.length; i++) {
                Object value = value(result, columns, i + 1);
                put(row, origins[i], columns.getColumnLabel(i + 1), value);
                if (rows.isEmpty()) {
                    int type = columns.getColumnType(i + 1);
                    bindable.putIfAbsent(
                            columns.getColumnLabel(i + 1),
                            type == Types.DATE || type == Types.TIME ? result.getObject(i + 1) : value);
                }
            }
            if (rows.isEmpty()) {
                first.accept(new SelectedRow(bindable));
            }
            rows.add(row);
        }
        return rows;
    }

    private @Nullable Object value(ResultSet result, ResultSetMetaData columns, int column) throws SQLException {
        Object value = switch (columns.getColumnType(column)) {
            case Types.TIMESTAMP -> result.getTimestamp(column, Calendar.getInstance(TimeZone.getTimeZone("UTC")));
            case Types.BLOB, Types.LONGVARBINARY, Types.VARBINARY -> result.getBytes(column);
            case Types.CLOB, Types.DATE, Types.TIME, Types.SQLXML -> result.getString(column);
            default -> result.getObject(column);
        };
        budget.spendText(
                value instanceof String text ? text.length() : value instanceof byte[] bytes ? 2L * bytes.length : 16);
        return value;
    }
}
