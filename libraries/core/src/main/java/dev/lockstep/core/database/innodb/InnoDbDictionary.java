package dev.lockstep.core.database.innodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the information schema of MariaDB or MySQL says of one database. */
final class InnoDbDictionary {
    private static final int LONGEST_INSERT = 1 << 18;

    final List<Table> tables = new ArrayList<>();
    final Set<String> views = new HashSet<>();
    final Set<String> routines = new HashSet<>();

    /** The tables that keep their history, and so refuse TRUNCATE. */
    final Set<String> versioned = new HashSet<>();

    /** The lower-case names of the tables with a column that the account may not read. */
    final Set<String> unreadable = new HashSet<>();

    /** The storage engine of each table. */
    final Map<String, String> engines = new HashMap<>();

    /** The names of the journals that an earlier race has left. */
    final Set<String> journals = new HashSet<>();

    /** The columns of a foreign key, each with the one that it refers to. */
    record ForeignKey(String child, String parent, Map<String, String> columns) {
        /** Where they stand among the child's columns. */
        List<Integer> places(Table child) {
            return IntStream.range(0, child.columns().size())
                    .filter(i -> columns.containsKey(child.columns().get(i).name()))
                    .boxed()
                    .toList();
        }
    }

    final List<ForeignKey> foreignKeys = new ArrayList<>();

    private final Connection connection;
    private final String database;

    InnoDbDictionary(Connection connection, String database, Predicate<String> hasTriggers) throws SQLException {
        this.connection = connection;
        this.database = database;
        Map<String, List<List<String>>> columns = byTable(
                "table_name, column_name, data_type, generation_expression <> '', extra, datetime_precision, privileges, column_key",
                "columns where table_schema = ? order by ordinal_position");
        Map<String, List<List<String>>> indexes =
                byTable("table_name, column_name, index_name, non_unique", "statistics where table_schema = ?");
        Map<String, List<List<String>>> references = byTable(
                "table_name, column_name, referenced_table_name, referenced_column_name, constraint_name",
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
        for (List<String> row : rows("table_name, table_type, engine", "tables where table_schema = ? order by 1")) {
            String name = row.get(0);
            if (name.startsWith(Journals.PREFIX)) {
                journals.add(name);
            } else if (row.get(1).equals("VIEW")) {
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
                        hasTriggers.test(name),
                        key(columns.get(name)),
                        uniques(indexes.getOrDefault(name, List.of()))));
                versioned.addAll(row.get(1).equals("BASE TABLE") ? Set.of() : Set.of(name));

                engines.put(name, row.get(2));
            }
        }
        references.forEach((child, all) -> all.stream()
                .collect(groupingBy(row -> row.get(4)))
                .values()
                .forEach(key -> foreignKeys.add(new ForeignKey(
                        child,
                        key.get(0).get(2),
                        key.stream().collect(toMap(row -> row.get(1), row -> row.get(3), (one, other) -> one))))));
    }

    /** The primary key, or the unique one that the server has taken for it. */
    private static List<Integer> key(List<List<String>> columns) {
        List<List<String>> written =
                columns.stream().filter(column -> !isGenerated(column)).toList();
        return columns.stream()
                        .anyMatch(column -> isGenerated(column) && column.get(7).equals("PRI"))
                ? List.of()
                : IntStream.range(0, written.size())
                        .filter(i -> written.get(i).get(7).equals("PRI"))
                        .boxed()
                        .toList();
    }

    private static List<Set<String>> uniques(List<List<String>> indexes) {
        return List.copyOf(indexes.stream()
                .filter(index -> index.get(3).equals("0"))
                .collect(groupingBy(index -> index.get(2), Collectors.mapping(index -> lower(index.get(1)), toSet())))
                .values());
    }

    /** The name of a table of InnoDB's own dictionary. */
    String ofInnoDb(String table) throws SQLException {
        return (connection.getMetaData().getDatabaseProductVersion().contains("MariaDB") ? "innodb_sys_" : "innodb_")
                + table;
    }

    boolean isTransactional(Table table) {
        return "InnoDB".equals(engines.get(table.name()));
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

    /** The same text whatever the connection's character set, and whether or not it takes a backslash for an escape. */
    static String literal(String text) {
        return text.chars().anyMatch(c -> c == '\\' || c == 0 || c > 127)
                ? "_utf8mb4 x'" + HexFormat.of().formatHex(text.getBytes(UTF_8)) + "'"
                : "'" + text.replace("'", "''") + "'";
    }

    static String literal(Table.Column column, @Nullable String text) {
        if (text == null) {
            return "null";
        }
        return switch (column.type()) {
            case BINARY -> "x'" + text + "'";
            case NUMBER, FLOAT -> text;
            case TEXT, WHOLE_SECONDS, LARGE_OBJECT -> literal(text);
        };
    }

    /** As many statements as it takes to keep each short. */
    static List<String> inserts(Table table, List<List<@Nullable String>> rows) {
        List<String> statements = new ArrayList<>();
        StringBuilder values = new StringBuilder();
        for (Iterator<List<@Nullable String>> each = rows.iterator(); each.hasNext(); ) {
            List<@Nullable String> row = each.next();
            values.append(IntStream.range(0, table.columns().size())
                    .mapToObj(i -> literal(table.columns().get(i), row.get(i)))
                    .collect(joining(",", values.isEmpty() ? "(" : ",(", ")")));
            if (!each.hasNext() || values.length() > LONGEST_INSERT) {
                statements.add("insert into " + table.quoted() + table.columnList() + " values " + values);
                values.setLength(0);
            }
        }
        return statements;
    }
}
