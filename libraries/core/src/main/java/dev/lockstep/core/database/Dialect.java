package dev.lockstep.core.database;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Everything that differs between database products. Schema names are Lockstep's own, and need no quoting. */
public interface Dialect {
    /** The schema of the extensions that all sandboxes of a PostgreSQL database share. */
    String EXTENSIONS = "lockstep_extensions";

    /** Its name in prose. */
    String name();

    /** Its name in a JDBC URL. */
    String scheme();

    SchemaModel.Engine engine();

    /** A user's URL as the driver that Lockstep brings takes it. */
    default String driverUrl(String url) {
        return url;
    }

    /** The URL for an account that only watches waits. */
    default String observerUrl(String url) {
        return url;
    }

    String driverOptions();

    Connection connect(String url, Properties properties) throws SQLException;

    /** The server's version and defaults. Refuses a server that Lockstep does not support. */
    ServerFacts describe(Connection connection) throws SQLException;

    /** The GRANT statements that this account lacks to work in such schemas, and to see lock waits if it watches. */
    List<String> missingGrants(Connection connection, String schema, String pattern, boolean watches)
            throws SQLException;

    /** What an error means. */
    SqlError read(SQLException error);

    Sessions sessions();

    Schemas schemas();

    /** For one play that has yet to begin. The observer can see waits, and the reader, which is idle meanwhile, the tables. */
    Locks locks(Connection observer, Connection reader) throws SQLException;

    /** The GRANT statement that this account lacks to see lock waits. */
    Optional<String> missingWatchGrant(Connection connection) throws SQLException;

    /** Reads the data dictionary of a database. The connection must have auto-commit on, and keeps serving the result. */
    TableStore store(Connection connection, String database) throws SQLException;

    /** One connection's state on the server. */
    interface Sessions {
        /** What each connection of the item pool starts with. */
        String itemSessionSql(String schema);

        /** Puts a session in a sandbox. */
        String schemaSql(String schema);

        long id(Connection connection) throws SQLException;

        /** Forgets all that the session has set or held, and puts it in a schema with auto-commit off. */
        void reset(Connection connection, String schema) throws SQLException;

        /** Sets what the session's next transactions run with. The level is one of JDBC's. */
        void configure(Connection connection, int isolation, @Nullable Boolean snapshotIsolation) throws SQLException;

        /** Null goes back to the server's default. */
        void setSnapshotIsolation(Connection connection, @Nullable Boolean on) throws SQLException;

        /** Whether an error has doomed the open transaction, so that a COMMIT would silently roll it back. */
        boolean doomed(Connection connection) throws SQLException;

        /** How long a session waits before it looks for a deadlock; zero if it looks at once. */
        Duration deadlockDelay(Connection connection) throws SQLException;

        /**
         * Whether the server says that each of these sessions waits for a lock, and not in a deadlock that it has yet
         * to break.
         */
        boolean allWaiting(Connection observer, Set<Long> sessions) throws SQLException;

        /** For each of these sessions that waits, those that the server says it waits for. This can be slow. */
        Map<Long, Set<Long>> blockers(Connection observer, Set<Long> sessions) throws SQLException;

        /** Has the session wait for locks for as long as a breakpoint may last, unless it has set a limit of its own. */
        void waitWithoutLimit(Connection connection) throws SQLException;

        /** Under auto-commit: keeps the next statement from committing until {@link #endHeld}. */
        void holdCommit(Connection connection) throws SQLException;

        void endHeld(Connection connection, boolean commit) throws SQLException;

        /** Whether a batch under auto-commit is one transaction, and not one for each entry. */
        boolean batchIsAtomic();

        /** Ends the statement that a session runs, and leaves the session. */
        void cancel(Connection connection, long session) throws SQLException;

        void kill(Connection connection, long session) throws SQLException;

        /** Whether a session is gone, and all its locks with it. */
        boolean hasEnded(Connection observer, long session) throws SQLException;

        /** Lets go of the locks that outlive a transaction. None may be open. */
        void releaseLocks(Connection connection) throws SQLException;

        /** Gives a statement with which the server throws its deadlock error. After that the session is as a deadlock's victim would be. */
        String prepareDeadlockError(Connection connection) throws SQLException;
    }

    /** Schemas and the tables in them. */
    interface Schemas {
        /** Creates a schema and its comment, where the server can in one step, so that no crash leaves it unmarked. */
        void create(Connection connection, String schema, String comment) throws SQLException;

        void drop(Connection connection, String schema) throws SQLException;

        /** The comment of each schema whose name starts with {@code lockstep}. */
        Map<String, String> comments(Connection connection) throws SQLException;

        /** Takes a named lock, unless another session has it. It ends with this session. */
        boolean claim(Connection connection, String name) throws SQLException;

        void release(Connection connection, String name) throws SQLException;

        /** Runs DDL as it runs quickest while no table has rows. */
        void defineOnEmptyTables(Connection connection, String ddl) throws SQLException;

        /** Keeps the server's background work from changing how statements on a new table lock. */
        void steady(Connection connection, String table) throws SQLException;

        /** Deletes the rows of some tables and truncates others, whatever refers to them. */
        void empty(Connection connection, Collection<String> delete, Collection<String> truncate) throws SQLException;

        /**
         * Makes DELETE as good as TRUNCATE for tables that will get other keys, by turning their counters back.
         *
         * @return false if that cannot be done, and they have to be truncated
         */
        boolean rewind(Connection connection, Collection<String> tables) throws SQLException;

        /** Has an identity column go on after the ids that were inserted explicitly. */
        void advanceIdentity(Connection connection, String table, String column) throws SQLException;

        /**
         * Moves counters on, each by another amount: those of these tables, and the sequences of no table.
         *
         * @param kept the lower-case names of sequences to leave as they are
         */
        void skipIds(Connection connection, String schema, Collection<String> tables, Collection<String> kept)
                throws SQLException;

        /** As {@link Dialect#store}, for one schema, which must be the connection's own. */
        TableStore store(Connection connection, String schema) throws SQLException;

        void dropTables(Connection connection, Collection<String> tables) throws SQLException;
    }
}
