package dev.lockstep.core.database.innodb;

import static dev.lockstep.core.database.innodb.InnoDbDictionary.literal;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Scope;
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
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A MariaDB or MySQL database. A row whose keys are as they were is updated back. Any other change has its table truncated and
 * filled again, because InnoDB would lock a deleted key that it has yet to purge, where it should lock a gap.
 */
final class InnoDbTableStore implements TableStore, TableReader {
    private static final int ACCESS_DENIED = 1142;
    private static final int LONGEST_INSERT = 1 << 20;

    private final Connection connection;
    private final String database;
    private final InnoDbSchemas schemas;
    private final String exactly;
    private final InnoDbTriggers triggers;
    private final InnoDbDictionary dictionary;

    InnoDbTableStore(Connection connection, String database, InnoDbSchemas schemas) throws SQLException {
        this.connection = connection;
        this.database = database;
        this.schemas = schemas;
        this.exactly = schemas.prefix(schemas.exactly());
        connection.setCatalog(database);
        this.triggers = new InnoDbTriggers(connection, database, exactly);
        this.dictionary = new InnoDbDictionary(connection, database, triggers::on);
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
        return new InnoDbSchemaReader(dictionary).read(database);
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
        return triggers.objectionTo(table.name());
    }

    @Override
    public List<ServerCode> serverCode() throws SQLException {
        return new InnoDbServerCode(connection, database, dictionary).read();
    }

    @Override
    public Optional<String> outOfSight(WriteTargets.Name table) {
        if (!table.schema().isEmpty() && !table.schema().equalsIgnoreCase(database)) {
            return Optional.of("and Lockstep compares and puts back only the database " + database);
        }
        return dictionary.unreadable.contains(table.name()) ? Optional.of(UNREADABLE) : Optional.empty();
    }

    @Override
    public Optional<String> otherDatabaseOf(Connection session) throws SQLException {
        return Optional.of(Sql.row(session, "select database()").get(0))
                .filter(current -> !current.isEmpty() && !current.equalsIgnoreCase(database));
    }

    @Override
    public Map<String, List<Row>> read(Collection<Table> tables, int limit) throws SQLException {
        try (Scope unused = schemas.with(connection, schemas.exactly())) {
            return read(connection, tables, limit);
        }
    }

    @Override
    public String text(Table.Column column) {
        return switch (column.type()) {
            case BINARY -> "hex(cast(" + column.quoted() + " as binary))";
            case FLOAT -> "cast(" + column.quoted() + " + 0e0 as char)";
            case NUMBER -> "cast(" + column.quoted() + " + 0 as char)";
            case TEXT, WHOLE_SECONDS, LARGE_OBJECT -> "cast(" + column.quoted() + " as char)";
        };
    }

    @Override
    public String position() {
        return "0";
    }

    @Override
    public String from(Table table) {
        return table.quoted();
    }

    @Override
    public String exactly(String select) {
        return exactly + select;
    }

    @Override
    public ResultSet rowsOf(PreparedStatement query) throws SQLException {
        return query.executeQuery();
    }

    @Override
    public void restore(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException {
        try (Scope unused = schemas.with(connection, schemas.exactly())) {
            restoreExactly(changes, wanted);
        }
    }

    private void restoreExactly(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException {
        for (Change change : changes) {
            Table table = change.table();
            List<Row> rows = requireNonNull(wanted.get(table.name()));
            Optional<List<Row>> changed = change.deletedFrom() ? Optional.empty() : changedInPlace(change, rows);
            if (changed.isEmpty()) {
                triggers.without(table.name(), () -> refill(change, rows));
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
    private static Optional<List<Row>> changedInPlace(Change change, List<Row> wanted) {
        List<Table.Column> columns = change.table().columns();
        Function<Row, List<@Nullable String>> keys = row -> IntStream.range(0, columns.size())
                .filter(i -> columns.get(i).role() != Table.Role.PLAIN)
                .<@Nullable String>mapToObj(row.values()::get)
                .toList();
        Set<Row> present = new HashSet<>(change.present());
        List<Row> missing =
                wanted.stream().filter(row -> !present.contains(row)).toList();
        boolean keyed = columns.stream().anyMatch(column -> column.role() == Table.Role.PRIMARY_KEY);
        if (!keyed) {
            return change.present().equals(wanted) ? Optional.of(List.of()) : Optional.empty();
        }
        if (change.present().size() != wanted.size()
                || (!missing.isEmpty()
                        && !change.present().stream()
                                .map(keys)
                                .collect(toSet())
                                .containsAll(missing.stream().map(keys).toList()))) {
            return Optional.empty();
        }
        return Optional.of(missing);
    }

    private void insert(Table table, List<Row> rows, String suffix) throws SQLException {
        StringBuilder values = new StringBuilder();
        for (Iterator<Row> each = rows.iterator(); each.hasNext(); ) {
            Row row = each.next();
            values.append(IntStream.range(0, table.columns().size())
                    .mapToObj(i -> value(table.columns().get(i), row.values().get(i)))
                    .collect(joining(",", values.isEmpty() ? "(" : ",(", ")")));
            if (!each.hasNext() || values.length() > LONGEST_INSERT) {
                Sql.verbatim(
                        connection,
                        exactly + "insert into " + table.quoted() + table.columnList() + " values " + values + suffix);
                values.setLength(0);
            }
        }
    }

    private void refill(Change change, List<Row> rows) throws SQLException {
        Table table = change.table();
        // Truncating winds the counter back. An id that came twice could not be told from a value that the calls worked
        // out.
        List<List<String>> counter = table.columns().stream().noneMatch(Table.Column::counted)
                ? List.of()
                : Sql.rows(
                        connection,
                        "select auto_increment from information_schema.tables where table_schema = " + literal(database)
                                + " and table_name = " + literal(table.name()));
        boolean truncated = !dictionary.versioned.contains(table.name()) && truncate(table);
        if (!truncated) {
            Sql.verbatim(connection, exactly + "delete from " + table.quoted());
        }
        insert(table, rows, "");
        if (truncated && !counter.isEmpty()) {
            schemas.persistently(
                    connection,
                    exactly + "alter table " + table.quoted() + " auto_increment = "
                            + counter.get(0).get(0));
        }
    }

    private boolean truncate(Table table) throws SQLException {
        try {
            schemas.persistently(connection, exactly + "truncate table " + table.quoted());
            return true;
        } catch (SQLException e) {
            if (e.getErrorCode() != ACCESS_DENIED) {
                throw e;
            }
            return false;
        }
    }

    private static String value(Table.Column column, @Nullable String text) {
        if (text == null) {
            return "null";
        }
        return switch (column.type()) {
            case BINARY -> "x'" + text + "'";
            case NUMBER, FLOAT -> text;
            case TEXT, WHOLE_SECONDS, LARGE_OBJECT -> literal(text);
        };
    }
}
