package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.RowScript;
import dev.lockstep.core.database.RowWriter;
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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A PostgreSQL database, or one schema of it. */
final class PostgresTableStore implements TableStore, TableReader {
    static final String POSITION = "((ctid::text::point)[0] * 65536 + (ctid::text::point)[1])::int8";

    private final Connection connection;
    private final String database;
    private final String scope;
    private final PostgresDictionary dictionary;
    private final PostgresWork work;
    private Map<String, Size> sizes = Map.of();

    /** Another session, for as long as rows are read through that. */
    private @Nullable Connection lent;

    /** The scope is a condition on pg_class as c. */
    PostgresTableStore(Connection connection, String database, String scope) throws SQLException {
        this.connection = connection;
        this.database = database;
        this.scope = scope;
        this.dictionary = new PostgresDictionary(connection, scope);
        this.work = new PostgresWork(connection, dictionary);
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
    public Map<String, Size> measure(int mostRows) throws SQLException {
        sizes = measure(tables(), mostRows);
        return sizes;
    }

    @Override
    public List<ServerCode> serverCode() throws SQLException {
        return dictionary.outOfSight.isEmpty()
                        && dictionary.routines.isEmpty()
                        && dictionary.views.isEmpty()
                        && tables().stream().noneMatch(Table::opaque)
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
    public void scan(Collection<Table> tables, BiConsumer<Table, Row> each) throws SQLException {
        scan(tables, sizes, each);
    }

    @Override
    public String text(Table.Type type, String value) {
        return type != Table.Type.LARGE_OBJECT
                ? value + "::text"
                : value
                        + "::text || ' ' || coalesce((select encode(lo_get(o.oid), 'escape') from pg_largeobject_metadata o where o.oid = "
                        + value + "), " + value + "::text)";
    }

    @Override
    public String length(Table.Type type, String value) {
        return "octet_length(" + text(type, value) + ")::int8";
    }

    @Override
    public @Nullable String text(ResultSet result, int column) throws SQLException {
        return result.getString(column);
    }

    @Override
    public String position() {
        return POSITION;
    }

    @Override
    public String from(Table table) {
        return "only " + table.quoted() + " t";
    }

    /** Prepared, because a search reads the same tables after each order. */
    @Override
    public void query(String select, int rowsAtOnce, Results results) throws SQLException {
        Connection connection = requireNonNullElse(lent, this.connection);
        if (rowsAtOnce == 0) {
            try (PreparedStatement statement = connection.prepareStatement(PostgresWork.PATIENTLY + "; " + select)) {
                statement.execute();
                statement.getMoreResults();
                results.accept(statement.getResultSet());
            }
            return;
        }
        // The driver fetches in pieces only inside a transaction.
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(false);
        try (Scope unused = () -> connection.setAutoCommit(autoCommit);
                PreparedStatement statement = connection.prepareStatement(select)) {
            Sql.execute(connection, PostgresWork.PATIENTLY);
            statement.setFetchSize(rowsAtOnce);
            results.accept(statement.executeQuery());
        }
    }

    @Override
    public void refill(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException {
        Map<String, PostgresRewrite.Filling> fillings = new HashMap<>();
        for (Change change : changes) {
            Table table = change.table();
            List<List<@Nullable String>> rows = requireNonNull(wanted.get(table.name())).stream()
                    .map(Row::values)
                    .toList();
            if (!rows.equals(change.present().stream().map(Row::values).toList())) {
                fillings.put(
                        table.name(),
                        new PostgresRewrite.Filling(
                                "where false", rows.isEmpty() ? List.of() : List.of(work.select(table, rows))));
            }
        }
        if (!fillings.isEmpty()) {
            Sql.verbatim(connection, new PostgresRewrite(work, this).refill(fillings, List.of()));
        }
    }

    @Override
    public RowWriter writer() throws SQLException {
        return new PostgresRowWriter(work, this);
    }

    @Override
    public boolean hasJournals() {
        return !dictionary.journals.isEmpty();
    }

    /** Going back to the savepoint gives up the locks and the settings of the read. */
    @Override
    public Map<String, List<Row>> readAsSeenBy(Connection session) throws SQLException {
        Sql.execute(session, "savepoint lockstep_scan");
        lent = session;
        try (Scope unused = () -> Sql.execute(session, "rollback to lockstep_scan; release lockstep_scan")) {
            return read(tables());
        } finally {
            lent = null;
        }
    }

    @Override
    public RowScript script() {
        return new PostgresScript();
    }
}
