package dev.lockstep.testkit;

import dev.lockstep.core.jdbc.Proxies;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** The rows of a result, as far as the application reads them. Reading more could change what it gets. */
final class SeenRows {
    private static final int MOST_KEPT = 11;
    private static final Map<String, String> ROW_WRITES =
            Map.of("updateRow", "update", "insertRow", "insert into", "deleteRow", "delete from");

    private final List<Map<String, @Nullable Object>> rows = new CopyOnWriteArrayList<>();
    private volatile boolean opened;
    private volatile long count;

    static ResultSet around(ResultSet result, SeenRows seen, WatchedConnection connection) {
        seen.opened = true;
        return Proxies.of(ResultSet.class, result, seen.new Reader(result, connection));
    }

    boolean opened() {
        return opened;
    }

    long count() {
        return count;
    }

    /** The first few. */
    List<Map<String, @Nullable Object>> rows() {
        return rows;
    }

    private final class Reader implements Proxies.Handler {
        private final ResultSet result;
        private final WatchedConnection connection;
        private @Nullable Map<String, @Nullable Object> row;
        private final Map<Integer, String> labels = new HashMap<>();
        private long read;

        Reader(ResultSet result, WatchedConnection connection) {
            this.connection = connection;
            this.result = result;
        }

        @Override
        public @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
            String write = ROW_WRITES.get(method.getName());
            if (write != null) {
                // The driver writes the statement itself.
                return connection.send(
                        write + " " + result.getMetaData().getTableName(1) + " /* ResultSet." + method.getName()
                                + "() */",
                        () -> Proxies.call(result, method, arguments));
            }
            Object value = Proxies.call(result, method, arguments);
            if (method.getName().equals("next")) {
                boolean more = Boolean.TRUE.equals(value);
                count = more ? ++read : read;
                row = more && rows.size() < MOST_KEPT ? new LinkedHashMap<>() : null;
                Optional.ofNullable(row).ifPresent(rows::add);
            } else if (row != null && arguments.length > 0 && method.getName().startsWith("get")) {
                row.put(label(arguments[0]), result.wasNull() ? null : shown(value));
            }
            return value;
        }

        private String label(@Nullable Object column) throws SQLException {
            if (!(column instanceof Integer index)) {
                return String.valueOf(column);
            }
            String label = labels.get(index);
            if (label == null) {
                label = result.getMetaData().getColumnLabel(index);
                // A join can select one name twice.
                label = labels.containsValue(label) ? label + "_" + index : label;
                labels.put(index, label);
            }
            return label;
        }
    }

    private static @Nullable Object shown(@Nullable Object value) {
        if (value == null || value instanceof Number || value instanceof Boolean || value instanceof String) {
            return value;
        }
        if (value instanceof byte[] bytes) {
            return HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 64));
        }
        return value instanceof InputStream
                        || value instanceof java.io.Reader
                        || value instanceof java.sql.Blob
                        || value instanceof java.sql.Clob
                ? "(a stream)"
                : value.toString();
    }
}
