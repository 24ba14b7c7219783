package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Locks;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.ServerFacts;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.database.TableStore;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Properties;

/** PostgreSQL. */
public final class PostgresDialect implements Dialect {
    private final Sessions sessions = new PostgresSessions();
    private final Schemas schemas = new PostgresSchemas();

    @Override
    public String name() {
        return "PostgreSQL";
    }

    @Override
    public String scheme() {
        return "postgresql";
    }

    @Override
    public SchemaModel.Engine engine() {
        return SchemaModel.Engine.POSTGRES;
    }

    @Override
    public String driverOptions() {
        // A statement prepared on the server keeps its plan, so a result would depend on what ran before it.
        return "connectTimeout=4&loginTimeout=6&ApplicationName=lockstep&autosave=never&prepareThreshold=0";
    }

    @Override
    public Connection connect(String url, Properties properties) throws SQLException {
        Connection connection = new org.postgresql.Driver().connect(url, properties);
        if (connection == null) {
            throw new SQLException("the driver cannot read the URL", "08001");
        }
        return connection;
    }

    @Override
    public ServerFacts describe(Connection connection) throws SQLException {
        List<String> row = Sql.row(connection, """
                select split_part(current_setting('server_version'), ' ', 1), current_setting('fsync'),
                       current_setting('synchronous_commit'), current_setting('default_transaction_isolation')""");
        if (connection.getMetaData().getDatabaseMajorVersion() < 14) {
            throw new DatabaseException("unsupported server " + row.get(0) + ": Lockstep needs PostgreSQL 14 or later");
        }
        return new ServerFacts(
                row.get(0),
                row.get(3),
                null,
                false,
                "fsync=" + row.get(1) + ", synchronous_commit=" + row.get(2),
                row.get(1).equals("on") && !row.get(2).equals("off"));
    }

    @Override
    public List<String> missingGrants(Connection connection, String schema, String pattern, boolean watches)
            throws SQLException {
        return Sql.rows(connection, """
                        select format('GRANT CREATE ON DATABASE %I TO %I;', current_database(), current_user)
                        where not has_database_privilege(current_database(), 'CREATE')""").stream().map(row -> row.get(0)).toList();
    }

    @Override
    public SqlError read(SQLException error) {
        String state = requireNonNullElse(error.getSQLState(), "08");
        return switch (state) {
            case "40P01" -> SqlError.DEADLOCK;
            case "40001" -> SqlError.SNAPSHOT_CONFLICT;
            case "55P03" -> SqlError.LOCK_TIMEOUT;
            case "23505" -> SqlError.DUPLICATE_KEY;
            // A statement after an error in the same transaction; a write in a read-only one; RAISE; statement_timeout.
            case "25P02", "25006", "P0001", "57014" -> SqlError.REFUSED;
            case "23502" -> SqlError.MISTAKE;
            // Classes 53, 57 and 58: out of resources, stopped by an operator, a system error.
            default -> state.matches("5[378]...") ? SqlError.UNAVAILABLE : SqlError.ofStandardState(state);
        };
    }

    @Override
    public Locks locks(Connection observer, Connection reader) {
        return new PostgresLocks(observer, reader, sessions);
    }

    @Override
    public Sessions sessions() {
        return sessions;
    }

    @Override
    public Schemas schemas() {
        return schemas;
    }

    /** Every account can ask who blocks whom. */
    @Override
    public Optional<String> missingWatchGrant(Connection connection) {
        return Optional.empty();
    }

    @Override
    public TableStore store(Connection connection, String database) throws SQLException {
        return new PostgresTableStore(connection, database, "c.oid >= 16384");
    }
}
