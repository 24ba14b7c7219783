package dev.lockstep.service.engine;

import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.GivenKeys;
import dev.lockstep.service.mapping.Row;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/** Turns a result set into rows. */
final class SqlRows {
    private static final int FETCH_SIZE = 256;

    private final GivenKeys givenKeys;
    private final Budget budget;

    /** For a column as {@code table.column}: the table whose generated key it holds. */
    private final Map<String, String> generatedKeys = new HashMap<>();

    private final Set<String> versions = new HashSet<>();

    SqlRows(GivenKeys givenKeys, Budget budget) {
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

    List<Row> read(ResultSet result) throws SQLException {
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
            for (int i = 0; i < origins.length; i++) {
                Object value = value(result, columns, i + 1);
                String keyOf = generatedKeys.get(origins[i]);
                if (versions.contains(origins[i])) {
                    row.putVersion(columns.getColumnLabel(i + 1), value);
                } else {
                    row.put(
                            columns.getColumnLabel(i + 1),
                            keyOf == null ? Row.Cell.of(value) : givenKeys.cell(keyOf, value));
                }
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
