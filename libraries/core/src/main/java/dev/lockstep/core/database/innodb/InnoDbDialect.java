package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.ServerFacts;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;

/** What MariaDB and MySQL have in common, with InnoDB as their engine. */
abstract class InnoDbDialect implements Dialect {
    private static final Set<Integer> ACCESS_DENIED = Set.of(1044, 1142, 1227);

    private final InnoDbSessions sessions;
    private final InnoDbSchemas schemas;

    InnoDbDialect(InnoDbSessions sessions, InnoDbSchemas schemas) {
        this.sessions = sessions;
        this.schemas = schemas;
    }

    @Override
    public SchemaModel.Engine engine() {
        return SchemaModel.Engine.INNODB;
    }

    /** The version without its suffix. Refuses one that is too old, or another product's. */
    abstract String requireSupported(String version);

    /** The default level has one name before MariaDB 11.1, and the other in MySQL 8. */
    @Override
    public ServerFacts describe(Connection connection) throws SQLException {
        Map<String, String> variables = Sql.pairs(connection, """
                show global variables where variable_name in
                ('version', 'tx_isolation', 'transaction_isolation', 'innodb_snapshot_isolation', 'innodb_flush_log_at_trx_commit')""");
        String flush = variables.getOrDefault("innodb_flush_log_at_trx_commit", "");
        return new ServerFacts(
                requireSupported(variables.getOrDefault("version", "")),
                variables.getOrDefault(
                        "transaction_isolation", variables.getOrDefault("tx_isolation", "repeatable-read")),
                "ON".equals(variables.get("innodb_snapshot_isolation")),
                variables.containsKey("innodb_snapshot_isolation"),
                "innodb_flush_log_at_trx_commit=" + flush,
                flush.equals("1") || flush.equals("3"));
    }

    /** The server lets nobody into a database in which they have no rights, and its waits are the whole server's. */
    @Override
    public String observerUrl(String url) {
        return url.replaceFirst("(//[^/?]*/)[^?]*", "$1");
    }

    @Override
    public String driverOptions() {
        return "connectTimeout=4000&allowLocalInfile=false&allowMultiQueries=false&useResetConnection=true"
                + "&useAffectedRows=false&tinyInt1isBit=false";
    }

    @Override
    public Connection connect(String url, Properties properties) throws SQLException {
        return new org.mariadb.jdbc.Driver().connect(url, properties);
    }

    /** The server checks rights before it looks for a table, so statements on one that cannot exist change nothing. */
    @Override
    public List<String> missingGrants(Connection connection, String schema, String pattern, boolean watches)
            throws SQLException {

        String table = schema + ".t" + Secrets.randomHex(12);
        List<String> grants = new ArrayList<>();
        if (anyDenied(
                connection,
                "select x from " + table,
                "insert into " + table + " values (1)",
                "update " + table + " set x = 1",
                "delete from " + table,
                "alter table " + table + " add x int",
                "create table " + table + "_copy like " + table,
                "drop table " + table)) {
            grants.add("GRANT ALL PRIVILEGES ON " + schemasLike(connection, pattern) + ".* TO " + account(connection)
                    + ";");
        }
        if (watches) {
            missingWatchGrant(connection).ifPresent(grants::add);
        }
        return grants;
    }

    /** How a GRANT names the schemas of a LIKE pattern. */
    String schemasLike(Connection connection, String pattern) throws SQLException {
        return "`" + pattern.replace("_", "\\_") + "`";
    }

    @Override
    public Optional<String> missingWatchGrant(Connection connection) throws SQLException {
        return anyDenied(connection, "show engine innodb status")
                ? Optional.of("GRANT PROCESS ON *.* TO " + account(connection) + ";")
                : Optional.empty();
    }

    static String account(Connection connection) throws SQLException {
        return "'" + Sql.row(connection, "select current_user()").get(0).replace("@", "'@'") + "'";
    }

    boolean anyDenied(Connection connection, String... statements) throws SQLException {
        for (String statement : statements) {
            try {
                Sql.execute(connection, statement);
            } catch (SQLException error) {
                if (ACCESS_DENIED.contains(error.getErrorCode())) {
                    return true;
                }
                if (read(error) == SqlError.UNAVAILABLE) {
                    throw error;
                }
            }
        }
        return false;
    }

    @Override
    public SqlError read(SQLException error) {
        return switch (error.getErrorCode()) {
            case 1213 -> SqlError.DEADLOCK;
            case 1020 -> SqlError.SNAPSHOT_CONFLICT;
            // NOWAIT gives this code too.
            case 1205 -> SqlError.LOCK_TIMEOUT;
            case 1062, 1586 -> SqlError.DUPLICATE_KEY;
            // The statement's own max_statement_time; a write in a read-only transaction.
            case 1969, 1792 -> SqlError.REFUSED;
            // An ambiguous column and a NULL for a NOT NULL column share the state of broken constraints.
            case 1052, 1048 -> SqlError.MISTAKE;
            // Disk full, out of memory, too many connections, shutdown, a killed query or connection.
            case 1021, 1037, 1040, 1041, 1053, 1114, 1203, 1226, 1317, 1927 -> SqlError.UNAVAILABLE;
            default -> SqlError.ofStandardState(error.getSQLState());
        };
    }

    @Override
    public Sessions sessions() {
        return sessions;
    }

    @Override
    public Schemas schemas() {
        return schemas;
    }

    @Override
    public TableStore store(Connection connection, String database) throws SQLException {
        return schemas.store(connection, database);
    }
}
