package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.ServerCode;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableReader;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A PostgreSQL database. An update moves a row, and a scan returns rows as they lie, so the order comes back with the
 * values: everything from the first displaced row on is deleted and inserted again. That takes the right to act as a
 * replica, on which no trigger fires and no foreign key acts. Without it, and now and then to be rid of dead rows, a
 * table is truncated and filled again, together with those that refer to it.
 */
final class PostgresTableStore implements TableStore, TableReader {
    private static final String PATIENTLY = "select set_config('lock_timeout', '3s', true),"
            + " set_config('row_security', 'off', true), set_config('synchronous_commit', 'off', true)";
    private static final String AS_REPLICA = ", set_config('session_replication_role', 'replica', true)";
    private static final String NOT_PERMITTED = "42501";

    /** Dead rows pile up, and in the end change the plans. */
    private static final int MOST_DEAD_ROWS = 200;

    private final Connection connection;
    private final String database;
    private final String scope;
    private final PostgresDictionary dictionary;
    private final boolean replica;
    private final Map<String, Integer> deadRows = new HashMap<>();
    private volatile boolean newPages;

    /** The scope is a condition on pg_class as c. */
    PostgresTableStore(Connection connection, String database, String scope) throws SQLException {
        this.connection = connection;
        this.database = database;
        this.scope = scope;
        this.dictionary = new PostgresDictionary(connection, scope);
        this.replica = mayActAsReplica();
    }

    private boolean mayActAsReplica() throws SQLException {
        try {
            Sql.execute(connection, PATIENTLY + AS_REPLICA);
            return true;
        } catch (SQLException e) {
            if (!NOT_PERMITTED.equals(e.getSQLState())) {
                throw e;
            }
            return false;
        }
    }

    @Override
    public String name() {
        return database;
    }

    @Override
    public List<Table> tables() {
        return dictionary.tables;
    }

    @Override
    public SchemaModel schemaModel() throws SQLException {
        return PostgresSchemaReader.read(connection, scope);
    }

    @Override
    public Set<String> views() {
        return dictionary.views;
    }

    @Override
    public Set<String> routines() {
        return dictionary.routines;
    }

    @Override
    public long bytes() {
        return dictionary.bytes;
    }

    @Override
    public Optional<String> objectionTo(Table table) {
        return withChildren(List.of(table.name())).stream()
                .filter(relation -> !relation.owned() && !toSwitchOff(relation).isEmpty())
                .findFirst()
                .map(relation -> "the triggers of " + relation.name() + " would fire. Connect as the table's owner, or"
                        + " have an administrator run: GRANT SET ON PARAMETER session_replication_role TO the account");
    }

    @Override
    public List<ServerCode> serverCode() throws SQLException {
        return dictionary.outOfSight.isEmpty() && dictionary.routines.isEmpty()
                ? List.of()
                : ServerCode.read(connection, PostgresDictionary.CODE);
    }

    @Override
    public Optional<String> outOfSight(WriteTargets.Name table) {
        return Optional.ofNullable(dictionary.outOfSight.get(table));
    }

    @Override
    public Optional<String> otherDatabaseOf(Connection session) {
        return Optional.empty();
    }

    @Override
    public Map<String, List<Row>> read(Collection<Table> tables, int limit) throws SQLException {
        return read(connection, tables, limit);
    }

    @Override
    public String text(Table.Column column) {
        String value = "t." + column.quoted();
        return column.type() != Table.Type.LARGE_OBJECT
                ? value + "::text"
                : value
                        + "::text || ' ' || coalesce((select encode(lo_get(o.oid), 'escape') from pg_largeobject_metadata o"
                        + " where o.oid = " + value + "), " + value + "::text)";
    }

    @Override
    public String position() {
        return "((ctid::text::point)[0] * 65536 + (ctid::text::point)[1])::int8";
    }

    @Override
    public String from(Table table) {
        return "only " + table.quoted() + " t";
    }

    @Override
    public String exactly(String select) {
        // Statements that are sent together share one transaction.
        return PATIENTLY + "; " + select;
    }

    @Override
    public ResultSet rowsOf(PreparedStatement query) throws SQLException {
        query.execute();
        query.getMoreResults();
        return query.getResultSet();
    }

    @Override
    public void restore(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException {
        List<String> toRefill = new ArrayList<>();
        for (Change change : changes) {
            List<Row> rows = requireNonNull(wanted.get(change.table().name()));
            int kept = 0;
            while (kept < Math.min(rows.size(), change.present().size())
                    && rows.get(kept).values().equals(change.present().get(kept).values())) {
                kept++;
            }
            if (kept < Math.max(rows.size(), change.present().size()) && !rewriteFrom(kept, change, rows)) {
                toRefill.add(change.table().name());
            }
        }
        if (!toRefill.isEmpty()) {
            refill(withChildren(toRefill), wanted);
        }
    }

    @Override
    public void restoreOnNewPages() {
        newPages = true;
    }

    /** False if the table has to be filled again instead, or after all. */
    private boolean rewriteFrom(int kept, Change change, List<Row> wanted) throws SQLException {
        Table table = change.table();

        int dead = deadRows.merge(table.name(), change.present().size() - kept + 1, Integer::sum);
        if (newPages
                || !replica
                || !toSwitchOff(relation(table.name())).isEmpty()
                || dead > MOST_DEAD_ROWS + 4 * wanted.size()) {
            return false;
        }
        long last = kept == 0 ? 0 : change.present().get(kept - 1).position();
        String sql = PATIENTLY + AS_REPLICA + "; delete from only " + table.quoted() + " where ctid > ?::tid"
                + (kept == wanted.size()
                        ? ""
                        : "; " + insert(table, wanted.subList(kept, wanted.size())) + " returning " + position());
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            statement.setString(1, "(" + (last >> 16) + "," + (last & 0xffff) + ")");
            statement.execute();
            statement.getMoreResults();
            ResultSet positions = statement.getMoreResults() ? statement.getResultSet() : null;
            // A free slot further up would take a row out of its order.
            while (positions != null && positions.next()) {
                if (positions.getLong(1) < last) {
                    return false;
                }
                last = positions.getLong(1);
            }
        }
        return true;
    }

    private void refill(List<PostgresDictionary.Relation> relations, Map<String, List<Row>> wanted)
            throws SQLException {
        List<String> before = new ArrayList<>(List.of(PATIENTLY + (replica ? AS_REPLICA : "")));
        List<String> after = new ArrayList<>(List.of("set constraints all immediate"));
        for (PostgresDictionary.Relation relation : relations) {
            for (PostgresDictionary.Trigger trigger : toSwitchOff(relation)) {
                String alter = "alter table only " + relation.quoted();
                String firing = Map.of("A", " always", "R", " replica").getOrDefault(trigger.firing(), "");
                before.add(alter + " disable trigger " + trigger.quoted());
                after.add(alter + " enable" + firing + " trigger " + trigger.quoted());
            }
        }
        Set<String> names =
                relations.stream().map(PostgresDictionary.Relation::name).collect(toSet());
        List<Table> tables =
                tables().stream().filter(table -> names.contains(table.name())).toList();
        before.add(
                relations.stream().allMatch(PostgresDictionary.Relation::truncatable)
                        ? relations.stream()
                                .map(PostgresDictionary.Relation::quoted)
                                .collect(joining(", ", "truncate ", ""))
                        : together(tables.stream()
                                .map(table -> "delete from only " + table.quoted())
                                .toList()));
        before.add(together(tables.stream()
                .filter(table -> !requireNonNull(wanted.get(table.name())).isEmpty())
                .map(table -> insert(table, requireNonNull(wanted.get(table.name()))))
                .toList()));
        before.addAll(after);
        connection.setAutoCommit(false);
        try {
            Sql.verbatim(connection, String.join("; ", before));
            connection.commit();
        } finally {
            connection.rollback();
            connection.setAutoCommit(true);
        }
        deadRows.keySet().removeAll(names);
    }

    /** In one statement, foreign keys are checked after all its parts, so neither order nor circles matter. */
    private static String together(List<String> statements) {
        return statements.isEmpty()
                ? "select"
                : IntStream.range(0, statements.size())
                        .mapToObj(i -> "part" + i + " as (" + statements.get(i) + ")")
                        .collect(joining(", ", "with ", " select"));
    }

    private List<PostgresDictionary.Trigger> toSwitchOff(PostgresDictionary.Relation relation) {
        return relation.triggers().stream()
                .filter(trigger -> !trigger.firing().equals(replica ? "O" : "R"))
                .toList();
    }

    private List<PostgresDictionary.Relation> withChildren(List<String> names) {
        Set<String> reached = new LinkedHashSet<>();
        for (Deque<String> open = new ArrayDeque<>(names); !open.isEmpty(); ) {
            String name = open.remove();
            if (reached.add(name)) {
                open.addAll(relation(name).children());
            }
        }
        return reached.stream().map(this::relation).toList();
    }

    private PostgresDictionary.Relation relation(String name) {
        return requireNonNull(dictionary.relations.get(name));
    }

    private static String insert(Table table, List<Row> rows) {
        return rows.stream()
                .map(row -> IntStream.range(0, table.columns().size())
                        .mapToObj(i ->
                                literal(table.columns().get(i), row.values().get(i)))
                        .collect(joining(",", "(", ")")))
                .collect(joining(
                        ",",
                        "insert into " + table.quoted() + table.columnList() + " overriding system value values ",
                        ""));
    }

    /** With no type of its own, so that the server reads it as the column's. */
    private static String literal(Table.Column column, @Nullable String text) {
        if (text == null) {
            return "null";
        }
        String value = column.type() == Table.Type.LARGE_OBJECT ? text.substring(0, text.indexOf(' ')) : text;
        return "E'" + value.replace("\\", "\\\\").replace("'", "''") + "'";
    }
}
