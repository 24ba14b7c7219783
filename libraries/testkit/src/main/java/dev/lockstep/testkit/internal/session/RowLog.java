package dev.lockstep.testkit.internal.session;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.jdbc.Proxies;
import dev.lockstep.testkit.internal.trace.Reply;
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
public final class RowLog {
    private static final int MOST_KEPT = 11;

    private final List<Map<String, Value>> rows = new CopyOnWriteArrayList<>();
    private volatile boolean opened;
    private volatile long count;

    /** What answers the methods of a result, and notes here what they give. */
    public Proxies.Handler readerOf(ResultSet result) {
        opened = true;
        return new Reader(result);
    }

    /** Empty if there was no result. */
    public Optional<Reply.SeenRows> seen() {
        return opened
                ? Optional.of(new Reply.SeenRows(
                        rows.stream()
                                .<Map<String, Value>>map(LinkedHashMap::new)
                                .toList(),
                        count))
                : Optional.empty();
    }

    private final class Reader implements Proxies.Handler {
        private final ResultSet result;

        private @Nullable Map<String, Value> row;
        private final Map<Integer, String> labels = new HashMap<>();
        private long read;

        Reader(ResultSet result) {
            this.result = result;
        }

        @Override
        public @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
            Object value = Proxies.call(result, method, arguments);
            if (method.getName().equals("next")) {
                boolean more = Boolean.TRUE.equals(value);
                count = more ? ++read : read;
                row = more && rows.size() < MOST_KEPT ? new LinkedHashMap<>() : null;
                Optional.ofNullable(row).ifPresent(rows::add);
            } else if (row != null && arguments.length > 0 && method.getName().startsWith("get")) {
                row.put(label(arguments[0]), Value.of(result.wasNull() ? null : shown(value)));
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
