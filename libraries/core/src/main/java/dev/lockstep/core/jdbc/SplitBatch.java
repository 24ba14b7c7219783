package dev.lockstep.core.jdbc;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.io.Reader;
import java.lang.reflect.Method;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A batch that is sent one entry at a time. A server runs the entries one by one too, and lets other sessions in between,
 * which is how two batches deadlock.
 */
final class SplitBatch {
    /** A call that set a parameter. */
    record Setter(Method method, List<@Nullable Object> arguments) {}

    /** One entry, with what it takes to bind its values again. */
    record Entry(SentStatement sent, List<Setter> setters) {
        /** A stream can be read only once. */
        boolean repeatable() {
            return sent.values().stream().noneMatch(value -> value instanceof InputStream || value instanceof Reader);
        }
    }

    /** A statement for each entry, because its generated keys last only as long as it is not run again. */
    private final List<Statement> parts = new ArrayList<>();

    /**
     * Stops at the first entry that fails.
     *
     * @param another makes a statement like the one that holds the batch
     */
    long[] send(
            Statement whole,
            List<Entry> entries,
            InterceptedConnection.Call another,
            InterceptedConnection.Listener listener)
            throws SQLException {
        whole.clearBatch();
        long[] counts = new long[entries.size()];
        for (int i = 0; i < counts.length; i++) {
            Entry entry = entries.get(i);
            Statement part = (Statement) requireNonNull(another.proceed());
            parts.add(part);
            part.setQueryTimeout(whole.getQueryTimeout());
            for (Setter setter : entry.setters) {
                Proxies.call(part, setter.method, setter.arguments.toArray());
            }
            if (part instanceof PreparedStatement prepared) {
                prepared.addBatch();
            } else {
                part.addBatch(entry.sent.sql());
            }
            try {
                counts[i] = ((int[]) requireNonNull(
                                listener.execute(part, "executeBatch", List.of(entry.sent), part::executeBatch)))
                        [0];
            } catch (BatchUpdateException e) {
                var failed = new BatchUpdateException(
                        e.getMessage(), e.getSQLState(), e.getErrorCode(), Arrays.copyOf(counts, i), e.getCause());
                failed.setNextException(e.getNextException());
                throw failed;
            }
        }
        return counts;
    }

    /** The keys of all entries, as one result. */
    ResultSet generatedKeys() throws SQLException {
        Deque<ResultSet> results = new ArrayDeque<>();
        for (Statement part : parts) {
            results.add(part.getGeneratedKeys());
        }
        return Proxies.of(ResultSet.class, results.element(), (proxy, method, arguments) -> {
            if (!method.getName().equals("next")) {
                return Proxies.call(results.element(), method, arguments);
            }
            while (!results.element().next()) {
                if (results.size() == 1) {
                    return false;
                }
                results.remove();
            }
            return true;
        });
    }

    void close() throws SQLException {
        for (Statement part : parts) {
            part.close();
        }
    }
}
