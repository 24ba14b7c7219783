package dev.lockstep.testkit.internal.state;

import static dev.lockstep.testkit.internal.state.RowWarnings.warn;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.conflict.AccessAnalyzer;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.GivenPrimaryKeys;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.undo.Recovery;
import dev.lockstep.core.undo.RowSwap;
import dev.lockstep.core.undo.Undo;
import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.outside.Application;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.value.Passwords;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The database of one race, with the kit's own connections to it. */
public final class RaceDatabase implements AutoCloseable {
    public static final int MOST_ROWS = 250_000;
    private static final Duration OTHERS_TO_FINISH = Duration.ofSeconds(3);
    private static final Duration LONGEST_QUEUE = Duration.ofMinutes(15);
    private static final Duration TO_DIE = Duration.ofSeconds(30);
    private static final long POLL_NANOS = 5_000_000;

    public final String key;
    public final Dialect dialect;
    public final String description;
    public final Duration deadlockDelay;

    /** Whether the kit's connection is one of the application's pool, which is then one short. */
    public final boolean borrowed;

    /** Whether the driver counts the rows that an update changes, and not those that it matches. */
    public final boolean countsChanges;

    private final Connection own;
    private final Connection observer;
    private final String name;
    private final @Nullable PastRows recorded;
    private final Passwords passwords;
    private final Deque<AutoCloseable> cleanUp = new ArrayDeque<>();
    private volatile @Nullable Snapshot snapshot;
    private volatile @Nullable WriteGuard guard;
    private volatile @Nullable Undo undo;
    private boolean undoEnded;

    public RaceDatabase(RaceSpec spec, Passwords passwords) throws SQLException {
        this.passwords = passwords;
        this.recorded = spec.recorded();
        try {
            Endpoint endpoint;
            try (Connection sample = spec.dataSource().getConnection()) {
                dialect = productOf(sample.getMetaData());
                WatchedSession watched = WatchedSession.behind(sample)
                        .orElseThrow(
                                () -> new RaceException("no statement can come through Lockstep: this data source's"
                                        + " connections are not its driver's. Change the JDBC URL to start with jdbc:lockstep:, or have"
                                        + " the application use Race.watch(dataSource)."));
                endpoint = watched.endpoint;
                key = watched.database;
                requireNoOwnTransaction();

                name = requireNonNullElse(sample.getCatalog(), "");
                if (!sample.getAutoCommit()) {
                    sample.rollback();
                }
            }
            if (name.isEmpty()) {
                throw new RaceException(
                        "the connection has no database selected. Name one in the URL " + endpoint + ".");
            }
            passwords.add(endpoint.credential("password"), endpoint.credential("user"), name);
            countsChanges = (endpoint.url() + endpoint.properties())
                    .matches("(?is).*\\buseAffectedRows(=(true|yes)\\b|&|\\{).*");
            Optional<Connection> direct = tryToConnect(endpoint);
            borrowed = direct.isEmpty();
            own = direct.isPresent() ? direct.get() : borrow(spec.dataSource());
            cleanUp.push(borrowed ? () -> {} : own);
            own.setAutoCommit(true);
            description = dialect.name() + " " + dialect.describe(own).version();
            deadlockDelay = dialect.sessions().deadlockDelay(own);
            observer = observer(spec.observer(), endpoint);
            takeTurn();
        } catch (RuntimeException | SQLException e) {
            close();
            throw e;
        }
    }

    private void requireNoOwnTransaction() {
        if (WatchedSession.transactionsIn(key).anyMatch(transaction -> transaction.thread == Thread.currentThread())) {
            throw new RaceException(
                    "the test's own transaction is still open. The calls run in transactions of their own, so"
                            + " they would not see its rows, or would wait for them. Commit the set-up before the race: take"
                            + " @Transactional, @DataJpaTest's transaction or @TestTransaction off the test.");
        }
    }

    public static Dialect productOf(DatabaseMetaData server) throws SQLException {
        String found = server.getDatabaseProductName() + " " + server.getDatabaseProductVersion();
        return Dialects.named(
                        found.contains("MariaDB")
                                ? "mariadb"
                                : server.getDatabaseProductName().toLowerCase(Locale.ROOT))
                .orElseThrow(
                        () -> new RaceException(
                                "Lockstep races on MariaDB, MySQL and PostgreSQL, and this is " + found
                                        + (Application.RUNNING.isEmpty()
                                                ? "."
                                                : ": add lockstep.database=postgresql or lockstep.database=mariadb to the test's properties.")));
    }

    private static Optional<Connection> tryToConnect(Endpoint endpoint) {
        try {
            return Optional.of(endpoint.inUnicode().connect());
        } catch (SQLException passwordUnknown) {
            return Optional.empty();
        }
    }

    private Connection borrow(DataSource pool) throws SQLException {
        Connection handle = pool.getConnection();
        Connection target = WatchedSession.behind(handle).orElseThrow().target;
        boolean autoCommit = target.getAutoCommit();
        cleanUp.push(() -> {
            try (handle) {
                target.setAutoCommit(autoCommit);
            }
        });
        return target;
    }

    private Connection observer(RaceSpec.@Nullable Account second, Endpoint endpoint) throws SQLException {
        Connection connection = own;
        if (second != null) {
            passwords.add(second.password(), second.user(), name);
            Endpoint server = new Endpoint(dialect.observerUrl(endpoint.url()), endpoint.properties());
            try {
                connection = server.as(second.user(), second.password()).connect();
            } catch (SQLException e) {
                throw new RaceException("cannot connect as " + second.user() + ", the account of observeAs: "
                        + CallOutcome.Threw.firstLine(e));
            }
            cleanUp.push(connection);
            connection.setAutoCommit(true);
        }
        Optional<String> grant = dialect.missingWatchGrant(connection);
        if (grant.isPresent()) {
            throw new RaceException("the account cannot see who waits for a lock. Have an administrator run\n  "
                    + grant.get() + "\nor give the race a second account that can, with .observeAs(user, password).");
        }
        return connection;
    }

    /** The named lock that a race holds. */
    public static String lockOf(String database) {
        return "lockstep_race_" + Secrets.fingerprint(database);
    }

    /** Races in other JVMs can use the same database. */
    private void takeTurn() throws SQLException {
        String lock = lockOf(name);
        long deadline = System.nanoTime() + LONGEST_QUEUE.toNanos();
        while (!dialect.schemas().claim(own, lock)) {
            if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
                throw new RaceException("a race in another JVM keeps the database " + name + " to itself.");
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        cleanUp.push(() -> dialect.schemas().release(own, lock));
    }

    /** Gives the transactions of other threads a moment to end first. What they commit later would pass for the calls' work. */
    public Snapshot copyRows(Notes notes) throws SQLException {
        long deadline = System.nanoTime() + OTHERS_TO_FINISH.toNanos();
        while (WatchedSession.transactionsIn(key).findAny().isPresent() && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(POLL_NANOS);
        }
        Consumer<String> warnings = text -> {
            notes.insist(text);
            warn(text);
        };
        TableStore store = Recovery.run(() -> dialect.store(own, name), warnings);
        if (recorded != null && EmbeddedServers.has(key)) {
            recorded.refill(store, own);
        } else if (recorded != null) {
            Scope swap = RowSwap.begin(store, recorded, warnings);
            cleanUp.push(() -> swapBack(swap));
        }
        snapshot = new Snapshot(store, MOST_ROWS);
        undo = new Undo(snapshot, dialect.engine(), notes::add);
        cleanUp.push(this::endUndo);
        guard = new WriteGuard(key, store, dialect, undo);
        List<Table> tables = snapshot.store().tables();
        passwords.knowColumns(wanted -> tables.stream()
                .filter(table -> table.bareName().equals(wanted))
                .limit(1)
                .flatMap(table -> table.columns().stream())
                .map(Table.Column::name)
                .toList());
        return snapshot;
    }

    /** Rows with a journal have to wait for the recovery, which takes that back first. */
    private void swapBack(Scope swap) {
        String later = "The rows that a scan has exchanged in " + name
                + " are not back yet. Nothing is lost: the next race or scan from this machine puts them back.";
        try {
            if (undo != null && undo.isDirty()) {
                warn(later);
            } else {
                swap.close();
            }
        } catch (SQLException | DatabaseException e) {
            warn(later + " " + e.getMessage());
        }
    }

    public Passwords passwords() {
        return passwords;
    }

    public Undo undo() {
        return requireNonNull(undo);
    }

    /** Leaves the schema as it was. */
    public void endUndo() throws SQLException {
        Undo open = undo;
        if (open != null && !undoEnded) {
            undoEnded = true;
            open.close();
        }
    }

    /** Ends the race if another client has written, or a table could not be watched. */
    public void requireUndisturbed() throws SQLException {
        guard().requireNoFailure();
        if (undo().isDisturbed()) {
            List<Long> application = new ArrayList<>(List.of(dialect.sessions().id(observer)));
            WatchedSession.to(key).forEach(session -> session.knownId().ifPresent(application::add));
            throw new RaceException(undo().disturbance(application));
        }
    }

    public WriteGuard guard() {
        return requireNonNull(guard);
    }

    /** The rows that every order starts from, once they have been copied. */
    public Snapshot snapshot() {
        return requireNonNull(snapshot);
    }

    /** What tells which statements can change places. It puts the rows back, to read their keys. */
    public Assumptions assumptions() throws SQLException {
        Snapshot rows = snapshot();
        undo().restore();
        SchemaModel schema = rows.store().schemaModel();
        Set<String> filled = rows.store().tables().stream()
                .filter(table -> !rows.rows(table.name()).isEmpty())
                .map(Table::bareName)
                .collect(toSet());
        return new Assumptions(new AccessAnalyzer(schema), new GivenPrimaryKeys(own, schema, filled::contains));
    }

    public boolean allWaiting(Set<Long> sessions) throws SQLException {
        return dialect.sessions().allWaiting(observer, sessions);
    }

    /** Returns when the server has rolled the session back, and has let go of its locks. */
    public void kill(long session) throws SQLException {
        dialect.sessions().kill(own, session);
        long deadline = System.nanoTime() + TO_DIE.toNanos();
        while (!dialect.sessions().hasEnded(observer, session)) {
            if (System.nanoTime() - deadline > 0) {
                throw new SQLException(
                        "the server has not ended the session " + session + ", which was killed for a fault");
            }
            LockSupport.parkNanos(POLL_NANOS / 25);
        }
    }

    public Scope holdBackPurge() throws SQLException {
        return Purge.holdBack(dialect, observer);
    }

    public LockRecorder lockRecorder() throws SQLException {
        return new LockRecorder(dialect.locks(observer, own), false, Passwords::isSecret);
    }

    public static DatabaseException failure(SQLException cause) {
        return new DatabaseException("Lockstep's own work on the database failed: " + cause.getMessage(), cause);
    }

    public Map<Long, Set<Long>> blockers(Set<Long> sessions) throws SQLException {
        return sessions.isEmpty() ? Map.of() : dialect.sessions().blockers(observer, sessions);
    }

    @Override
    public void close() {
        while (!cleanUp.isEmpty()) {
            try {
                cleanUp.pop().close();
            } catch (Exception alreadyGone) {
                // A session's locks end with it.
            }
        }
    }
}
