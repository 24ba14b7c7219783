package dev.lockstep.testkit.internal.session;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.stack.Debugger;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One connection of the application, with its open transaction. */
public final class WatchedSession {
    private static final Set<WatchedSession> ALL =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    /** The open transaction, as far as a race needs it. */
    public static final class Transaction {
        /** The thread that sent its last statement. */
        public volatile Thread thread = Thread.currentThread();

        /** Whether one of its statements was a point of choice. Only then is its end one. */
        public volatile boolean scheduled;

        public volatile boolean wrote;
    }

    /** Where to note the rows and the generated keys that the application reads. */
    public record Results(RowLog rows, RowLog keys) {}

    public final Connection target;
    public final Endpoint endpoint;
    public final String database;
    public volatile boolean autoCommit;

    /** Those of its last operation, if that is one of a trace. */
    public volatile @Nullable Results results;

    /** How often it may have gone to another database. */
    public final AtomicInteger databaseChanges = new AtomicInteger();

    /** Whether a statement may have opened a transaction in a way that is not followed here. */
    public volatile boolean controlUnknown;

    private volatile @Nullable Transaction transaction;
    private volatile long id = -1;
    private volatile boolean dead;
    private volatile boolean ownerDead;
    private volatile int isolation = Connection.TRANSACTION_NONE;
    private volatile int isolationOnce = Connection.TRANSACTION_NONE;

    private WatchedSession(Connection target, Endpoint endpoint) throws SQLException {
        this.target = target;
        this.endpoint = endpoint;
        this.database = endpoint.database();
        this.autoCommit = target.getAutoCommit();
    }

    public static WatchedSession open(Connection target, Endpoint endpoint) throws SQLException {
        WatchedSession session = new WatchedSession(target, endpoint);
        ALL.add(session);
        return session;
    }

    public void closes() {
        ALL.remove(this);
    }

    public boolean isOpen() {
        return ALL.contains(this);
    }

    /** A fault ends it at the server, with its process or alone. */
    public void dies(boolean withProcess) {
        dead = true;
        ownerDead = withProcess;
        transaction = null;
    }

    public boolean isDead() {
        return dead;
    }

    public boolean diedWithProcess() {
        return ownerDead;
    }

    /** Looks through the wrappers of pools and frameworks. */
    public static Optional<WatchedSession> behind(Connection connection) throws SQLException {
        return connection.isWrapperFor(WatchedSession.class)
                ? Optional.of(connection.unwrap(WatchedSession.class))
                : Optional.empty();
    }

    public static List<WatchedSession> to(String database) {
        synchronized (ALL) {
            return ALL.stream()
                    .filter(session -> session.database.equals(database))
                    .toList();
        }
    }

    /** Those that are open now. */
    public static Stream<Transaction> transactionsIn(String database) {
        return to(database).stream().flatMap(session -> session.transaction().stream());
    }

    public Optional<Transaction> transaction() {
        return Optional.ofNullable(transaction);
    }

    public boolean autoCommits() {
        return autoCommit && transaction == null;
    }

    /** A statement goes out, which may be one that begins a transaction under auto-commit. */
    public void sends(boolean begins) {
        Transaction open = transaction;
        if (open != null) {
            open.thread = Thread.currentThread();
        } else if ((!autoCommit || begins) && !dead) {
            transaction = new Transaction();
        }
    }

    public void hears(SqlDescription sql) {
        if (sql.words().contains("use")) {
            databaseChanges.incrementAndGet();
        }
        controlUnknown |= sql.control() != SqlDescription.Control.BEGIN
                && (sql.words().contains("autocommit")
                        || sql.says("start transaction")
                        || sql.verb().equals("xa")
                        || (sql.mayBeSeveral() && sql.says("begin") && !sql.says("not atomic")));
    }

    public void transactionEnded() {
        transaction = null;
        isolationOnce = Connection.TRANSACTION_NONE;
    }

    /** The server's id for this connection. */
    public long id(Dialect dialect) throws SQLException {
        if (id < 0) {
            id = dialect.sessions().id(target);
            if (Debugger.ATTACHED) {
                dialect.sessions().waitWithoutLimit(target);
            }
        }
        return id;
    }

    /** The same, if it has been asked for. */
    public OptionalLong knownId() {
        return id < 0 ? OptionalLong.empty() : OptionalLong.of(id);
    }

    /** The level of its transaction, or of its next one; none if the server does not say. */
    public int isolation() {
        if (isolationOnce != Connection.TRANSACTION_NONE) {
            return isolationOnce;
        }
        try {
            if (isolation == Connection.TRANSACTION_NONE) {
                isolation = target.getTransactionIsolation();
            }
            return isolation;
        } catch (SQLException doomed) {
            return Connection.TRANSACTION_NONE;
        }
    }

    /** A statement has set the level of its next transaction alone. */
    public void runsOnceAt(int level) {
        isolationOnce = level;
    }

    public void forgetIsolation() {
        isolation = Connection.TRANSACTION_NONE;
    }

    /** Ends a transaction that the application has left open. */
    public void rollBack() throws SQLException {
        transactionEnded();
        try {
            Sql.execute(target, "rollback");
        } catch (SQLException e) {
            // Its pool can be closing it on another thread, which rolls back too.
            if (isOpen() && !target.isClosed()) {
                throw e;
            }
        }
    }

    /** Ends the connection under a thread that may still be using it. */
    public void abort() throws SQLException {
        transaction = null;
        target.abort(Runnable::run);
    }
}
