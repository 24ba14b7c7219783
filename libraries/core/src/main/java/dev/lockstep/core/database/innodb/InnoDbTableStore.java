package dev.lockstep.core.database.innodb;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A MariaDB or MySQL database. */
final class InnoDbTableStore implements TableStore, TableReader {
    private final Connection connection;
    private final String database;
    private final InnoDbSchemas schemas;
    private final String exactly;
    private final InnoDbTriggers triggers;
    private final InnoDbDictionary dictionary;
    private Map<String, Size> sizes = Map.of();

    InnoDbTableStore(Connection connection, String database, InnoDbSchemas schemas) throws SQLException {
        this.connection = connection;
        this.database = database;
        this.schemas = schemas;
        this.exactly = schemas.prefix(schemas.exactly());
        connection.setCatalog(database);
        this.triggers = new InnoDbTriggers(connection, database);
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
    public Map<String, Size> measure(int mostRows) throws SQLException {
        sizes = measure(tables(), mostRows);
        return sizes;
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
    public void scan(Collection<Table> tables, BiConsumer<Table, Row> each) throws SQLException {
        scan(tables, sizes, each);
    }

    /** As bytes, which no character set of the connection changes. The server has no text for a value near its packet size, so a digest stands for it. */
    @Override
    public String text(Table.Type type, String value) {
        String fitting = "if(length(" + value + ") > @@max_allowed_packet / 4, sha2(" + value + ", 256), ";
        return "cast("
                + switch (type) {
                    case BINARY -> fitting + "hex(cast(" + value + " as binary)))";
                    case FLOAT -> value + " + 0e0";
                    case NUMBER -> value + " + 0";
                    case TEXT, WHOLE_SECONDS, LARGE_OBJECT -> fitting + "convert(" + value + " using utf8mb4))";
                }
                + " as binary)";
    }

    @Override
    public String length(Table.Type type, String value) {
        return "length(" + value + ")" + (type == Table.Type.BINARY ? " * 2" : "");
    }

    @Override
    public @Nullable String text(ResultSet result, int column) throws SQLException {
        byte[] bytes = result.getBytes(column);
        return bytes == null ? null : new String(bytes, UTF_8);
    }

    @Override
    public String position() {
        return "0";
    }

    /** In the order in which the rows are stored. */
    @Override
    public String from(Table table) {
        return table.quoted() + " t use index ()";
    }

    @Override
    public void query(String select, int rowsAtOnce, Results results) throws SQLException {
        try (Scope unused = schemas.with(connection, schemas.exactly());
                Statement statement = connection.createStatement()) {
            if (rowsAtOnce > 0) {
                // Connector/J streams on this one value only.
                statement.setFetchSize(
                        connection.getMetaData().getDriverName().contains("MariaDB") ? rowsAtOnce : Integer.MIN_VALUE);
            }
            results.accept(statement.executeQuery(exactly + select));
        }
    }

    @Override
    public RowWriter writer() throws SQLException {
        return new InnoDbRowWriter(new InnoDbWork(connection, database, schemas), this, dictionary, triggers);
    }

    @Override
    public void refill(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException {
        try (Scope unused = schemas.with(connection, schemas.exactly())) {
            new InnoDbRefill(connection, database, schemas, dictionary, triggers).run(changes, wanted);
        }
    }

    @Override
    public boolean hasJournals() {
        return !dictionary.journals.isEmpty() || !triggers.ofJournals.isEmpty();
    }

    /** A read in that session could fix its snapshot, so this one reads what is uncommitted. */
    @Override
    public Map<String, List<Row>> readAsSeenBy(Connection session) throws SQLException {
        int level = connection.getTransactionIsolation();
        connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
        try (Scope unused = () -> connection.setTransactionIsolation(level)) {
            return read(tables());
        }
    }

    @Override
    public RowScript script() {
        return new InnoDbScript(connection);
    }
}
