package dev.lockstep.core.jdbc;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells a listener of each statement just before it is sent. It wraps one connection for one session, so that nothing
 * else pays for the capture, as all would with a wrapped pool or Hibernate's logging.
 */
public final class CapturingConnection {
    private CapturingConnection() {}

    /**
     * Wraps a connection.
     *
     * @param maxRows the most rows that a query may fetch; 0 for no limit
     */
    public static Connection around(Connection connection, int maxRows, Consumer<SentStatement> listener) {
        return proxy(Connection.class, (proxy, method, arguments) -> {
            Object result = call(connection, method, arguments);
            return switch (method.getName()) {
                case "prepareStatement" ->
                    proxy(
                            PreparedStatement.class,
                            new Capture((Statement) result, (String) arguments[0], maxRows, listener));
                case "createStatement" ->
                    proxy(Statement.class, new Capture((Statement) result, "", maxRows, listener));
                default -> result;
            };
        });
    }

    private static final class Capture implements InvocationHandler {
        private final Statement statement;
        private final String prepared;
        private final int maxRows;
        private final Consumer<SentStatement> listener;
        private final List<@Nullable Object> values = new ArrayList<>();

        Capture(Statement statement, String prepared, int maxRows, Consumer<SentStatement> listener) {
            this.statement = statement;
            this.prepared = prepared;
            this.maxRows = maxRows;
            this.listener = listener;
        }

        @Override
        public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
            String name = method.getName();
            if (name.startsWith("set") && method.getParameterCount() >= 2 && arguments[0] instanceof Integer index) {
                while (values.size() < index) {
                    values.add(null);
                }
                values.set(index - 1, name.equals("setNull") ? null : arguments[1]);
            } else if (name.equals("addBatch") || (name.startsWith("execute") && !name.endsWith("Batch"))) {
                if (maxRows > 0 && name.equals("executeQuery")) {
                    statement.setMaxRows(maxRows);
                }
                String sql = method.getParameterCount() > 0 ? (String) arguments[0] : prepared;
                listener.accept(new SentStatement(sql, new ArrayList<>(values)));
            }
            return call(statement, method, arguments);
        }
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(
                Proxy.newProxyInstance(CapturingConnection.class.getClassLoader(), new Class<?>[] {type}, handler));
    }

    private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw requireNonNullElse(e.getCause(), e);
        }
    }
}
