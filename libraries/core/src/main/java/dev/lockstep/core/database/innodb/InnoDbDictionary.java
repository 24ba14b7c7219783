package dev.lockstep.core.database.innodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** What the information schema of MariaDB or MySQL says of one database. */
final class InnoDbDictionary {
    final List<Table> tables = new ArrayList<>();
    final Set<String> views = new HashSet<>();
    final Set<String> routines = new HashSet<>();

    /** The tables that keep their history, and so refuse TRUNCATE. */
    final Set<String> versioned = new HashSet<>();

    /** The lower-case names of the tables with a column that the account may not read. */
    final Set<String> unreadable = new HashSet<>();

    long bytes;

    private final Connection connection;
    private final String database;

    InnoDbDictionary(Connection connection, String database, Predicate<String> hasTriggers) throws SQLException {
        this.connection = connection;
        this.database = database;
        Map<String, List<List<String>>> columns = byTable(
                "table_name, column_name, data_type, generation_expression <> '', extra, datetime_precision, privileges",
                "columns where table_schema = ? order by ordinal_position");
        Map<String, List<List<String>>> indexes =
                byTable("table_name, column_name, index_name, non_unique", "statistics where table_schema = ?");
        Map<String, List<List<String>>> references = byTable(
                "table_name, column_name, referenced_table_name, referenced_column_name",
                "key_column_usage where table_schema = ? and referenced_table_schema = table_schema");
        Map<String, List<List<String>>> cascades = references.isEmpty()
                ? Map.of()
                : byTable(
                        "referenced_table_name, table_name",
                        "referential_constraints where constraint_schema = ?"
                                + " and concat(update_rule, delete_rule) rlike 'CASCADE|SET'");
        byTable("routine_name", "routines where routine_schema = ? and routine_name <> '" + MySqlSchemas.MARK + "'")
                .keySet()
                .forEach(name -> routines.add(lower(name)));
        for (List<String> row :
                rows("table_name, table_type, data_length", "tables where table_schema = ? order by 1")) {
            String name = row.get(0);
            if (row.get(1).equals("VIEW")) {
                views.add(lower(name));
            } else if (!columns.containsKey(name)
                    || columns.get(name).stream()
                            .anyMatch(column -> !column.get(6).contains("select"))) {
                unreadable.add(lower(name));
            } else if (row.get(1).matches("BASE TABLE|SYSTEM VERSIONED")) {
                tables.add(new Table(
                        name,
                        quote(database) + "." + quote(name),
                        columns(
                                columns.get(name),
                                indexes.getOrDefault(name, List.of()),
                                references.getOrDefault(name, List.of())),
                        cascades.getOrDefault(name, List.of()).stream()
                                .map(child -> child.get(1))
                                .collect(toSet()),
                        hasTriggers.test(name)));
                versioned.addAll(row.get(1).equals("BASE TABLE") ? Set.of() : Set.of(name));

                bytes += Long.parseLong("0" + row.get(2));
            }
        }
    }

    private static List<Table.Column> columns(
            List<List<String>> columns, List<List<String>> indexes, List<List<String>> references) {
        Map<String, Table.Role> roles = new HashMap<>();
        for (List<String> index : indexes) {
            Table.Role role = index.get(2).equals("PRIMARY")
                    ? Table.Role.PRIMARY_KEY
                    : index.get(3).equals("0") ? Table.Role.KEY : Table.Role.INDEXED;
            roles.merge(index.get(1), role, (one, other) -> one.compareTo(other) > 0 ? one : other);
        }
        // Any column can feed a generated one, and so its index, or an index on an expression, which has no column.
        boolean feedsIndex = roles.containsKey("")
                || columns.stream().anyMatch(column -> isGenerated(column) && roles.containsKey(column.get(1)));
        return columns.stream()
                .filter(column -> !isGenerated(column))
                .map(column -> new Table.Column(
                        column.get(1),
                        quote(column.get(1)),
                        column.get(2).matches("datetime|timestamp")
                                        && column.get(5).equals("0")
                                ? Table.Type.WHOLE_SECONDS
                                : type(column.get(2)),
                        roles.getOrDefault(column.get(1), feedsIndex ? Table.Role.INDEXED : Table.Role.PLAIN),
                        column.get(4).contains("auto_increment"),
                        references.stream()
                                .filter(reference -> reference.get(1).equals(column.get(1)))
                                .map(reference -> new Table.Reference(reference.get(2), reference.get(3)))
                                .findFirst()
                                .orElse(null)))
                .toList();
    }

    private static boolean isGenerated(List<String> column) {
        return column.get(3).equals("1");
    }

    private static Table.Type type(String name) {
        if (name.matches("(tiny|small|medium|big)?int|decimal|double|bit")) {
            return Table.Type.NUMBER;
        }
        if (name.matches(".*(blob|binary|point|linestring|polygon)|geom.*|vector")) {
            return Table.Type.BINARY;
        }
        return name.equals("float") ? Table.Type.FLOAT : Table.Type.TEXT;
    }

    Map<String, List<List<String>>> byTable(String columns, String source) throws SQLException {
        return rows(columns, source).stream().collect(groupingBy(row -> row.get(0)));
    }

    List<List<String>> rows(String columns, String source) throws SQLException {
        return Sql.rows(
                connection, "select " + columns + " from information_schema." + source.replace("?", literal(database)));
    }

    static String lower(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    static String quote(String name) {
        return "`" + name.replace("`", "``") + "`";
    }

    /** The same text whether or not the session takes a backslash for an escape. */
    static String literal(String text) {
        return text.contains("\\") || text.contains("\0")
                ? "_utf8mb4 x'" + HexFormat.of().formatHex(text.getBytes(UTF_8)) + "'"
                : "'" + text.replace("'", "''") + "'";
    }
}
