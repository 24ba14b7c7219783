package dev.lockstep.testkit.internal.jdbc;

import dev.lockstep.core.jdbc.BatchForm;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.Proxies;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.operation.StatementTap;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns what goes through one connection of the application into operations. */
public final class WatchedConnection implements InterceptedConnection.Listener {
    private static final Map<String, String> ROW_WRITES =
            Map.of("updateRow", "update", "insertRow", "insert into", "deleteRow", "delete from");

    private final WatchedSession session;

    private WatchedConnection(WatchedSession session) {
        this.session = session;
    }

    public static Connection around(Connection target, Endpoint endpoint) throws SQLException {
        return InterceptedConnection.around(target, new WatchedConnection(WatchedSession.open(target, endpoint)));
    }

    @Override
    public boolean wantsValues() {
        return OperationSink.CURRENT.get() != null;
    }

    @Override
    public Optional<String> amended(String sql) {
        OperationSink race = OperationSink.CURRENT.get();
        return race == null ? Optional.empty() : race.amended(session, SqlDescription.of(sql));
    }

    @Override
    public BatchForm formOf(Statement target, List<SentStatement> entries, boolean repeatable) {
        OperationSink race = OperationSink.CURRENT.get();
        return race == null
                ? BatchForm.WHOLE
                : race.formOf(
                        session,
                        entries,
                        repeatable
                                ? DriverBatches.formOf(
                                        session.target, target, entries.get(0).description())
                                : Optional.empty());
    }

    @Override
    public @Nullable Object execute(
            Statement statement, String method, List<SentStatement> sent, InterceptedConnection.Call call)
            throws SQLException {
        WorkerThread.requireWanted();
        OperationSink race = OperationSink.CURRENT.get();
        if (race == null) {
            session.sends(false);
            return StatementTap.ALL.isEmpty()
                    ? call.proceed()
                    : StatementTap.send(
                            new Operation.Execute(session, sent, statement, method.endsWith("Batch"), call));
        }
        session.results = null;
        if (session.isDead()) {
            race.usesDead(session);
            return call.proceed();
        }
        SqlDescription sql = sent.get(0).description();
        if (sql.control() == SqlDescription.Control.COMMIT || sql.control() == SqlDescription.Control.ROLLBACK) {
            return end(
                    sql.control() == SqlDescription.Control.COMMIT ? TraceEvent.Kind.COMMIT : TraceEvent.Kind.ROLLBACK,
                    call);
        }
        Object result =
                OperationSink.send(new Operation.Execute(session, sent, statement, method.endsWith("Batch"), () -> {
                    session.sends(sql.control() == SqlDescription.Control.BEGIN);
                    if (sql.maySetIsolation()) {
                        session.forgetIsolation();
                    }
                    session.hears(sql);
                    return call.proceed();
                }));
        return result instanceof ResultSet rows ? onResult(rows, false) : result;
    }

    @Override
    public @Nullable Object onConnection(String method, @Nullable Object[] arguments, InterceptedConnection.Call call)
            throws SQLException {
        if (session.diedWithProcess() && method.endsWith("Warnings")) {
            // A pool asks for these when it gets a connection back, and has not seen this one fail.
            throw new SQLNonTransientConnectionException("the connection has died with its process", "08003");
        }
        if (session.diedWithProcess() && method.equals("rollback")) {
            // Its failure would take the place of the error that unwinds the call.
            return null;
        }
        return switch (method) {
            case "commit" -> end(TraceEvent.Kind.COMMIT, call);
            case "rollback" ->
                arguments.length == 0
                        ? end(TraceEvent.Kind.ROLLBACK, call)
                        : send(TraceEvent.Kind.STATEMENT, "rollback to savepoint", call);
            case "setSavepoint" -> send(TraceEvent.Kind.SAVEPOINT, "savepoint", call);
            case "setAutoCommit" -> {
                boolean on = Boolean.TRUE.equals(arguments[0]);
                Object result = on && !session.autoCommit ? end(TraceEvent.Kind.COMMIT, call) : call.proceed();
                session.autoCommit = on;
                yield result;
            }
            case "setTransactionIsolation" -> {
                session.forgetIsolation();
                yield call.proceed();
            }
            case "setCatalog" -> {
                session.databaseChanges.incrementAndGet();
                yield call.proceed();
            }
            case "close", "abort" -> {
                session.closes();
                yield end(TraceEvent.Kind.CLOSE, call);
            }
            case "isWrapperFor" -> arguments[0] == WatchedSession.class ? true : call.proceed();
            case "unwrap" -> {
                if (arguments[0] == WatchedSession.class) {
                    yield session;
                }
                OperationSink race = OperationSink.CURRENT.get();
                if (race != null) {
                    race.unwrapped(session);
                }
                yield call.proceed();
            }
            default -> call.proceed();
        };
    }

    private @Nullable Object send(TraceEvent.Kind kind, String text, InterceptedConnection.Call call)
            throws SQLException {
        return OperationSink.send(new Operation.DriverCall(session, kind, text, call));
    }

    private @Nullable Object end(TraceEvent.Kind kind, InterceptedConnection.Call call) throws SQLException {
        WatchedSession.Transaction open = session.transaction().orElse(null);
        if (open == null) {
            return call.proceed();
        }
        InterceptedConnection.Call ending = () -> {
            try {
                return call.proceed();
            } finally {
                session.transactionEnded();
            }
        };
        if (!open.scheduled) {
            return ending.proceed();
        }
        return send(
                kind,
                kind == TraceEvent.Kind.CLOSE
                        ? "close the connection without a commit"
                        : kind.name().toLowerCase(Locale.ROOT),
                ending);
    }

    @Override
    public ResultSet onResult(ResultSet result, boolean keys) {
        WatchedSession.Results logs = session.results;
        if (logs == null) {
            return result;
        }
        Proxies.Handler reader = (keys ? logs.keys() : logs.rows()).readerOf(result);
        return Proxies.of(ResultSet.class, result, (proxy, method, arguments) -> {
            String write = ROW_WRITES.get(method.getName());
            if (write == null) {
                return LargeObjects.readOnly(reader.handle(proxy, method, arguments));
            }
            String text =
                    write + " " + result.getMetaData().getTableName(1) + " /* ResultSet." + method.getName() + "() */";
            return send(TraceEvent.Kind.STATEMENT, text, () -> {
                session.sends(false);
                return Proxies.call(result, method, arguments);
            });
        });
    }
}
