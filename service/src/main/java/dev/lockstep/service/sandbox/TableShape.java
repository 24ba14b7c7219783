package dev.lockstep.service.sandbox;

import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.mapping.Entities;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What Lockstep needs to know of a table. Columns are in lower case, except in the primary key.
 *
 * @param primaryKey its columns, quoted
 * @param identity the auto-increment column
 * @param references the table that each foreign-key column refers to
 */
public record TableShape(
        String name,
        String quoted,
        List<String> primaryKey,
        Set<String> indexed,
        @Nullable String identity,
        Map<String, String> references) {

    /** The names of a schema's tables, as the server spells them. */
    static List<String> namesIn(Connection connection, String schema) throws SQLException {
        DatabaseMetaData server = connection.getMetaData();
        boolean schemas = server.supportsSchemasInTableDefinitions();
        List<String> names = new ArrayList<>();
        try (ResultSet tables = server.getTables(
                schemas ? null : schema, schemas ? schema : null, "%", new String[] {"TABLE", "PARTITIONED TABLE"})) {
            while (tables.next()) {
                names.add(tables.getString("TABLE_NAME"));
            }
        }
        return names;
    }

    static TableShape read(Connection connection, String sandbox, String table) throws SQLException {
        DatabaseMetaData server = connection.getMetaData();
        String schema = server.supportsSchemasInTableDefinitions() ? sandbox : null;
        String catalog = schema == null ? sandbox : null;
        String quoted = quote(connection, table);
        Map<Integer, String> key = new TreeMap<>();
        try (ResultSet columns = server.getPrimaryKeys(catalog, schema, table)) {
            while (columns.next()) {
                key.put(columns.getInt("KEY_SEQ"), quote(connection, columns.getString("COLUMN_NAME")));
            }
        }
        Set<String> indexed = new HashSet<>();
        try (ResultSet columns = server.getIndexInfo(catalog, schema, table, false, true)) {
            while (columns.next()) {
                indexed.addAll(SqlText.words(Entities.plain(String.valueOf(columns.getString("COLUMN_NAME")))));
            }
        }
        Map<String, String> references = new HashMap<>();
        try (ResultSet columns = server.getImportedKeys(catalog, schema, table)) {
            while (columns.next()) {
                references.put(
                        Entities.plain(columns.getString("FKCOLUMN_NAME")),
                        Entities.plain(columns.getString("PKTABLE_NAME")));
            }
        }
        String identity = null;
        try (Statement statement = connection.createStatement();
                ResultSet none = statement.executeQuery("select * from " + sandbox + "." + quoted + " where 1 = 0")) {
            ResultSetMetaData columns = none.getMetaData();
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                identity = columns.isAutoIncrement(i) ? columns.getColumnName(i) : identity;
            }
        }
        return new TableShape(table, quoted, List.copyOf(key.values()), indexed, identity, references);
    }

    public static String quote(Connection connection, String name) throws SQLException {
        String mark = connection.getMetaData().getIdentifierQuoteString();
        return mark + name.replace(mark, mark + mark) + mark;
    }
}
