package dev.lockstep.testkit.internal.fault;

import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.value.Reflection;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;

/** What two drivers need for a batch to fail on a dead connection as it does in production. */
final class DriverQuirks {
    private DriverQuirks() {}

    /** With assertions on, as they are in most tests, pgjdbc trips over one of its own in such a batch. */
    static boolean cannotFailBatch(Operation operation) throws SQLException {
        return operation instanceof Operation.Execute execute
                && execute.batch()
                && operation.session().target.getMetaData().getDriverName().startsWith("PostgreSQL");
    }

    /** What pgjdbc makes of an error in a batch. */
    static BatchUpdateException inBatch(Operation operation, SQLException error) {
        int[] counts = new int[operation.sent().size()];
        Arrays.fill(counts, Statement.EXECUTE_FAILED);
        var failure = new BatchUpdateException(
                "Batch entry 0 " + operation.sent().get(0).sql() + " was aborted: " + error.getMessage()
                        + "  Call getNextException to see other errors in the batch.",
                error.getSQLState(),
                0,
                counts,
                error);
        failure.setNextException(error);
        return failure;
    }

    /** Connector/J asks the server a question before each write, and fails otherwise there than at the write. */
    static void askNothingBeforeWrites(Connection connection) throws SQLException {
        Object driver = connection.isWrapperFor(Connection.class) ? connection.unwrap(Connection.class) : connection;
        Object options = Reflection.ask(driver, "getPropertySet").orElse(null);
        try {
            if (options != null) {
                Object option = options.getClass()
                        .getMethod("getProperty", String.class)
                        .invoke(options, "useLocalSessionState");
                option.getClass().getMethod("setValue", Object.class).invoke(option, true);
            }
        } catch (ReflectiveOperationException anotherRelease) {
            // The exception is still one of a broken connection.
        }
    }
}
