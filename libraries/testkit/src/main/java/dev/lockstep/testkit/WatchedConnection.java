package dev.lockstep.testkit;

import dev.lockstep.core.database.Product;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.snapshot.Footprint;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One connection of the application: it keeps track of its transaction, and during a race reports what goes through. */
final class WatchedConnection implements InterceptedConnection.Listener {
    private static final Set<WatchedConnection> ALL =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
    private static final Pattern BEGIN =
            Pattern.compile("(?i)\\s*(begin|start\\s+transaction)\\b(?!\\s*not\\s+atomic)[^;]*;?\\s*");
    private static final Pattern END =
            Pattern.compile("(?i)\\s*(commit|rollback|end|abort)(\\s+(work|transaction))?\\s*;?\\s*");

    private static final Pattern SETS_LEVEL = Pattern.compile("(?i)isolation|^\\s*(call|do|reset|discard)\\b");

    /** The open transaction, as far as a race needs it. */
    static final class Transaction {
        /** The thread that sent its last statement. */
        volatile Thread thread = Thread.currentThread();

        /** The call that it belongs to, once one of its statements has been scheduled. */
        volatile @Nullable CallState call;

        volatile boolean wrote;
    }

    final Connection target;
    final Endpoint endpoint;
    final String database;
    private volatile boolean autoCommit;
    private volatile @Nullable Transaction transaction;
    private volatile long session = -1;

    /** The isolation level, and the race in which it was learnt. Outside one, a statement can change it unseen. */
    private record Level(int isolation, @Nullable StatementRouter race) {}

    private volatile @Nullable Level level;

    /** The statement whose results the application is reading. */
    volatile @Nullable Step lastStep;

    private WatchedConnection(Connection target, Endpoint endpoint) throws SQLException {
        this.target = target;
        this.endpoint = endpoint;
        this.database = endpoint.database();
        this.autoCommit = target.getAutoCommit();
    }

    static Connection around(Connection target, Endpoint endpoint) throws SQLException {
        WatchedConnection watched = new WatchedConnection(target, endpoint);
        ALL.add(watched);
        return InterceptedConnection.around(target, watched);
    }

    /** Looks through the wrappers of pools and frameworks. */
    static Optional<WatchedConnection> behind(Connection connection) throws SQLException {
        return connection.isWrapperFor(WatchedConnection.class)
                ? Optional.of(connection.unwrap(WatchedConnection.class))
                : Optional.empty();
    }

    /** The connections to a database that are in a transaction now. */
    static List<WatchedConnection> inTransaction(String database) {
        synchronized (ALL) {
            return ALL.stream()
                    .filter(connection -> connection.transaction != null && connection.database.equals(database))
                    .toList();
        }
    }

    Optional<Transaction> transaction() {
        return Optional.ofNullable(transaction);
    }

    boolean autoCommits() {
        return autoCommit && transaction == null;
    }

    /** The server's id for this connection. */
    long session(Product product) throws SQLException {
        if (session < 0) {
            session = product.sessions().id(target);
            if (Debugger.ATTACHED) {
                product.sessions().waitWithoutLimit(target);
            }
        }
        return session;
    }

    /** The level of its transaction, or of its next one; none if the server does not say. */
    int isolation() {
        Level known = level;
        if (known == null || known.race != StatementRouter.current()) {
            try {
                known = new Level(target.getTransactionIsolation(), StatementRouter.current());
            } catch (SQLException doomed) {
                return Connection.TRANSACTION_NONE;
            }
            level = known;
        }
        return known.isolation;
    }

    /** Ends a transaction that the application has left open. */
    void rollBack() throws SQLException {
        transaction = null;
        if (!target.isClosed()) {
            Sql.execute(target, "rollback");
        }
    }

    /** Ends the connection under a thread that may still be using it. */
    void abort() throws SQLException {
        transaction = null;
        target.abort(Runnable::run);
    }

    @Override
    public boolean wantsValues() {
        return StatementRouter.current() != null;
    }

    @Override
    public boolean splitsBatches() {
        StatementRouter router = StatementRouter.current();
        return router != null && router.splitsBatchOn(this);
    }

    @Override
    public @Nullable Object execute(
            Statement statement, String method, List<SentStatement> sent, InterceptedConnection.Call call)
            throws SQLException {
        CallThreads.requireWanted();
        StatementRouter router = StatementRouter.current();
        if (router == null) {
            enter(false);
            return call.proceed();
        }
        lastStep = null;
        String sql = sent.get(0).sql();

        if (END.matcher(sql).matches()) {
            return end(Footprint.verb(sql).matches("commit|end") ? Step.Kind.COMMIT : Step.Kind.ROLLBACK, call);
        }
        return router.route(new Sending(this, Step.Kind.STATEMENT, sent, statement, () -> {
            enter(BEGIN.matcher(sql).matches());
            level = SETS_LEVEL.matcher(sql).find() ? null : level;
            return call.proceed();
        }));
    }

    private void enter(boolean begins) {
        Transaction open = transaction;
        if (open != null) {
            open.thread = Thread.currentThread();
        } else if (!autoCommit || begins) {
            transaction = new Transaction();
        }
    }

    @Override
    public @Nullable Object onConnection(String method, @Nullable Object[] arguments, InterceptedConnection.Call call)
            throws SQLException {
        switch (method) {
            case "commit" -> {
                return end(Step.Kind.COMMIT, call);
            }
            case "rollback" -> {
                return arguments.length == 0
                        ? end(Step.Kind.ROLLBACK, call)
                        : within(Step.Kind.STATEMENT, "rollback to savepoint", call);
            }
            case "setSavepoint" -> {
                return within(Step.Kind.SAVEPOINT, "savepoint", call);
            }
            case "setAutoCommit" -> {
                boolean on = Boolean.TRUE.equals(arguments[0]);
                Object result = on && !autoCommit ? end(Step.Kind.COMMIT, call) : call.proceed();
                autoCommit = on;
                return result;
            }
            case "setTransactionIsolation" -> {
                level = null;
                return call.proceed();
            }
            case "close", "abort" -> {
                ALL.remove(this);
                return end(Step.Kind.CLOSE, call);
            }
            case "unwrap", "isWrapperFor" -> {
                if (arguments[0] == WatchedConnection.class) {
                    return method.equals("unwrap") ? this : true;
                }
                StatementRouter router = StatementRouter.current();
                if (router != null && method.equals("unwrap")) {
                    router.unwrapped(this);
                }
                return call.proceed();
            }
            default -> {
                return call.proceed();
            }
        }
    }

    /** A statement that the driver makes up, under a text that stands for it. */
    @Nullable
    Object send(String text, InterceptedConnection.Call call) throws SQLException {
        return within(Step.Kind.STATEMENT, text, () -> {
            enter(false);
            return call.proceed();
        });
    }

    private @Nullable Object within(Step.Kind kind, String text, InterceptedConnection.Call call) throws SQLException {
        StatementRouter router = StatementRouter.current();
        return router == null
                ? call.proceed()
                : router.route(new Sending(this, kind, List.of(new SentStatement(text, List.of())), null, call));
    }

    /** The end of a transaction is a point of choice only if one of its statements was. */
    private @Nullable Object end(Step.Kind kind, InterceptedConnection.Call call) throws SQLException {
        Transaction open = transaction;
        if (open == null) {
            return call.proceed();
        }
        InterceptedConnection.Call ending = () -> {
            try {
                return call.proceed();
            } finally {
                transaction = null;
            }
        };
        return open.call == null ? ending.proceed() : within(kind, kind.text(), ending);
    }

    @Override
    public ResultSet onResult(ResultSet result, boolean keys) {
        Step step = lastStep;
        return step == null ? result : SeenRows.around(result, keys ? step.keys : step.rows, this);
    }
}
