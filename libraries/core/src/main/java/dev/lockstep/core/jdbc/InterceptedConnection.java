package dev.lockstep.core.jdbc;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Shows a listener what goes through a connection and its statements, and lets it decide when. */
public final class InterceptedConnection {
    /** The call as the driver would have got it. */
    public interface Call {
        @Nullable
        Object proceed() throws SQLException;
    }

    /** What stands between the caller and the driver. */
    public interface Listener {
        /** While this is false no values or batches are remembered, which keeps a call as cheap as it can be. */
        default boolean wantsValues() {
            return true;
        }

        /**
         * Whether each entry of a batch is to be an execution of its own.
         *
         * @param repeatable whether its values can be bound once more, and are what they were
         */
        default BatchForm formOf(Statement target, List<SentStatement> entries, boolean repeatable) {
            return BatchForm.WHOLE;
        }

        /** Another text with the same parameters, to send in the place of a query's. */
        default Optional<String> amended(String sql) {
            return Optional.empty();
        }

        /**
         * One of a statement's {@code execute} methods.
         *
         * @param sent one statement, or those of a batch
         */
        @Nullable
        Object execute(Statement target, String method, List<SentStatement> sent, Call call) throws SQLException;

        /** Any method of the connection, other than those that make statements. */
        default @Nullable Object onConnection(String method, @Nullable Object[] arguments, Call call)
                throws SQLException {
            return call.proceed();
        }

        /** What {@code getResultSet} or {@code getGeneratedKeys} gives the caller. */
        default ResultSet onResult(ResultSet result, boolean keys) {
            return result;
        }
    }

    private InterceptedConnection() {}

    public static Connection around(Connection target, Listener listener) {
        return Proxies.of(Connection.class, target, (proxy, method, arguments) -> switch (method.getName()) {
            case "createStatement", "prepareStatement", "prepareCall" -> {
                String sql = arguments.length > 0 && arguments[0] instanceof String prepared ? prepared : "";
                var statement = new InterceptedStatement(
                        (Connection) proxy, () -> Proxies.call(target, method, arguments), sql, listener);
                yield Proxies.of(method.getReturnType(), statement.target(), statement);
            }
            default ->
                listener.onConnection(method.getName(), arguments, () -> Proxies.call(target, method, arguments));
        });
    }
}
