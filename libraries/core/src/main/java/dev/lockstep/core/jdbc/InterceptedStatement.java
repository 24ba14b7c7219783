package dev.lockstep.core.jdbc;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Remembers a statement's values and batch, and hands its executions to the listener. */
final class InterceptedStatement implements Proxies.Handler {
    private final Connection connection;
    private final Statement target;
    private final String prepared;
    private final InterceptedConnection.Listener listener;
    private final List<@Nullable Object> values = new ArrayList<>();
    private final List<SentStatement> batch = new ArrayList<>();

    InterceptedStatement(
            Connection connection, Statement target, String prepared, InterceptedConnection.Listener listener) {
        this.connection = connection;
        this.target = target;
        this.prepared = prepared;
        this.listener = listener;
    }

    @Override
    public @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        if (name.startsWith("execute")) {
            List<SentStatement> sent =
                    name.endsWith("Batch") && !batch.isEmpty() ? List.copyOf(batch) : List.of(sent(arguments));
            if (name.endsWith("Batch")) {
                batch.clear();
            }
            return listener.execute(target, name, sent, () -> Proxies.call(target, method, arguments));
        }
        Object result = Proxies.call(target, method, arguments);
        if (name.equals("getConnection")) {
            return connection;
        }
        return listener.wantsValues() ? note(name, arguments, result) : result;
    }

    private @Nullable Object note(String name, @Nullable Object[] arguments, @Nullable Object result) {
        if (name.startsWith("set") && arguments.length >= 2 && arguments[0] instanceof Integer index) {
            while (values.size() < index) {
                values.add(null);
            }
            // With no calendar, a timestamp goes to the server in the JVM's zone, as its text shows it.
            boolean local = arguments.length == 2 && arguments[1] instanceof Timestamp;
            values.set(index - 1, name.equals("setNull") ? null : local ? String.valueOf(arguments[1]) : arguments[1]);
        } else if (name.equals("addBatch")) {
            batch.add(sent(arguments));
        } else if (name.equals("clearBatch")) {
            batch.clear();
        } else if (result instanceof ResultSet rows) {
            return listener.onResult(rows, name.equals("getGeneratedKeys"));
        }
        return result;
    }

    private SentStatement sent(@Nullable Object[] arguments) {
        return new SentStatement(
                arguments.length > 0 && arguments[0] instanceof String sql ? sql : prepared, new ArrayList<>(values));
    }
}
