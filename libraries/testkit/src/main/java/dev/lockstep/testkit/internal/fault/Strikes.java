package dev.lockstep.testkit.internal.fault;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.DeadSessions;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Does to a session what a fault does. Each exception that it gives is one that the application's driver has really thrown. */
public record Strikes(RaceDatabase database) {

    /** Ends the session before an operation. Gives what is to be done in its place. */
    public InterceptedConnection.Call disconnect(Operation operation) throws SQLException {
        if (operation.kind() == TraceEvent.Kind.COMMIT) {
            kill(operation.session());
            return operation.call();
        }
        clearBatch(operation);
        SQLException failure = failInPlaceOf(operation, UnaryOperator.identity());
        return () -> {
            throw failure;
        };
    }

    /** Ends the session, and gives the driver's failure at a probe of the same form as the operation. */
    private SQLException failInPlaceOf(Operation operation, UnaryOperator<SQLException> part) throws SQLException {
        WatchedSession session = operation.session();
        if (DriverQuirks.cannotFailBatch(operation)) {
            kill(session);
            return DriverQuirks.inBatch(operation, part.apply(DeadSessions.failureOf(session)));
        }
        String sql = operation.sql().verb().equals("select") ? "select 1" : DeadSessions.PROBE;
        Statement probe = statementLike(operation, sql);
        kill(session);
        return asFailureOf(
                operation, sql, part.apply(DeadSessions.failureOf(session, () -> send(probe, sql, operation))));
    }

    private static void clearBatch(Operation operation) throws SQLException {
        if (operation instanceof Operation.Execute execute && execute.batch()) {
            execute.statement().clearBatch();
        }
    }

    /** The server ends the session, and the driver finds that out with its next use. */
    private void kill(WatchedSession session) throws SQLException {
        long id = session.id(database.dialect);
        session.dies(false);
        database.kill(id);
    }

    /** The same, and the driver knows, since the process will not go on to tell it. */
    public void killWithProcess(WatchedSession session) throws SQLException {
        kill(session);
        session.dies(true);
        // A pool that lies behind the watched connection sees it too.
        var unused = DeadSessions.failureOf(session);
    }

    /** Makes a deadlock's victim of the session, in the place of the operation. */
    public SQLException abort(Operation operation) throws SQLException {
        WatchedSession session = operation.session();
        session.sends(false);
        clearBatch(operation);
        String raising = database.dialect.sessions().prepareDeadlockError(session.target);
        try (Statement probe = statementLike(operation, raising)) {
            SQLException thrown = failureOf(() -> send(probe, raising, operation));
            if (database.dialect.read(thrown) != SqlError.DEADLOCK) {
                throw thrown;
            }
            return asFailureOf(operation, raising, thrown);
        }
    }

    /** For an operation that has been done: ends the session, and gives what the driver throws when no reply comes. */
    public SQLException loseReply(Operation operation) throws SQLException {
        Connection connection = operation.session().target;
        if (operation.kind() == TraceEvent.Kind.COMMIT && !connection.getAutoCommit()) {
            // With no transaction open, a driver would not send the commit.
            Sql.execute(connection, "begin");
            kill(operation.session());
            return silence(DeadSessions.failureOf(operation.session(), () -> {
                connection.commit();
                return null;
            }));
        }

        DriverQuirks.askNothingBeforeWrites(connection);
        return failInPlaceOf(operation, Strikes::silence);
    }

    /** PostgreSQL says why it ends a session, and its driver adds the broken connection to that. A lost reply leaves only the latter. */
    private static SQLException silence(SQLException thrown) {
        return Stream.iterate(thrown, Objects::nonNull, SQLException::getNextException)
                .filter(link -> String.valueOf(link.getSQLState()).startsWith("08"))
                .findFirst()
                .orElse(thrown);
    }

    private static Statement statementLike(Operation operation, String sql) throws SQLException {
        Connection connection = operation.session().target;
        return operation instanceof Operation.Execute execute && execute.statement() instanceof PreparedStatement
                ? connection.prepareStatement(sql)
                : connection.createStatement();
    }

    private static Object send(Statement probe, String sql, Operation like) throws SQLException {
        if (!(like instanceof Operation.Execute execute && execute.batch())) {
            return probe instanceof PreparedStatement prepared ? prepared.execute() : probe.execute(sql);
        }
        if (probe instanceof PreparedStatement prepared) {
            prepared.addBatch();
        } else {
            probe.addBatch(sql);
        }
        return probe.executeBatch();
    }

    private static SQLException failureOf(InterceptedConnection.Call call) throws SQLException {
        try {
            call.proceed();
        } catch (SQLException expected) {
            return expected;
        }
        throw new SQLException("the driver took no notice of a fault");
    }

    /** The failure of a batch quotes its first entry, and has a count for each. */
    private static SQLException asFailureOf(Operation operation, String probe, SQLException thrown) {
        if (!(thrown instanceof BatchUpdateException batch)) {
            return thrown;
        }
        int[] counts = new int
                [batch.getUpdateCounts().length == 0 ? 0 : operation.sent().size()];
        Arrays.fill(counts, Statement.EXECUTE_FAILED);

        String message = String.valueOf(thrown.getMessage())
                .replace(probe + " was aborted", operation.sent().get(0).sql() + " was aborted");
        var failure = new BatchUpdateException(
                message, thrown.getSQLState(), thrown.getErrorCode(), counts, thrown.getCause());
        failure.setNextException(thrown.getNextException());
        return failure;
    }
}
