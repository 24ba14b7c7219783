package dev.lockstep.core.jdbc;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.io.Reader;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A batch that is sent one entry at a time. A server runs the entries one by one too, and lets other sessions in between,
 * which is how two batches deadlock.
 */
final class SplitBatch {
    /** A call that set a parameter, with what its value held then, if that can be told. */
    record Setter(Method method, List<@Nullable Object> arguments, Optional<Object> content) {
        static Setter of(Method method, @Nullable Object[] arguments) {
            return new Setter(method, Arrays.asList(arguments), contentOf(arguments[1]));
        }

        /** One driver copies a value when it is set, and another when it is sent. That makes no difference while it stays the same. */
        boolean repeatable() {
            return content.isPresent() && content.equals(contentOf(arguments.get(1)));
        }

        private static Optional<Object> contentOf(@Nullable Object value) {
            if (value == null || value instanceof String || value instanceof Boolean) {
                return Optional.of(String.valueOf(value));
            } else if (value instanceof byte[] bytes) {
                return Optional.of(ByteBuffer.wrap(bytes.clone()));
            } else if (value instanceof InputStream || value instanceof Reader) {
                return Optional.empty();
            }
            String text = Arrays.deepToString(new Object[] {value}) + (value instanceof Date date ? millis(date) : "");
            return text.contains(value.getClass().getName() + "@") ? Optional.empty() : Optional.of(text);
        }
    }

    @SuppressWarnings("JavaUtilDate") // It is the application's.
    private static String millis(Date date) {
        return " " + date.getTime();
    }

    /** One entry, with what it takes to bind its values again. */
    record Entry(SentStatement sent, List<Setter> setters) {
        boolean repeatable() {
            return setters.stream().allMatch(Setter::repeatable);
        }
    }

    /** A statement for each entry, because its generated keys last only as long as it is not run again. */
    private final List<Statement> parts = new ArrayList<>();

    private final BatchForm form;

    SplitBatch(BatchForm form) {
        this.form = form;
    }

    /** The call makes another statement like the one that holds the batch. */
    long[] send(
            Statement whole,
            List<Entry> entries,
            InterceptedConnection.Call another,
            InterceptedConnection.Listener listener)
            throws SQLException {
        whole.clearBatch();
        long[] counts = new long[entries.size()];
        BatchUpdateException failure = null;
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
                counts[i] = Statement.EXECUTE_FAILED;
                if (form == BatchForm.FAILS_ALL || form == BatchForm.UNCOUNTED) {
                    Arrays.fill(counts, Statement.EXECUTE_FAILED);
                    throw failure(e, i, counts);
                } else if (form == BatchForm.STOPS || (form == BatchForm.GOES_ON_IN_TRANSACTION && endsBatch(e))) {
                    throw failure(e, i, Arrays.copyOf(counts, i));
                }
                // MariaDB's driver tells of the first failure, and MySQL's of the last.
                failure = failure == null || form == BatchForm.GOES_ON_IN_TRANSACTION ? e : failure;
            }
        }
        if (failure != null) {
            if (form == BatchForm.GOES_ON_AND_FAILS_ALL) {
                Arrays.fill(counts, Statement.EXECUTE_FAILED);
            }
            throw failure(failure, 0, counts);
        }
        if (form == BatchForm.UNCOUNTED) {
            Arrays.fill(counts, Statement.SUCCESS_NO_INFO);
        }
        return counts;
    }

    /** MySQL's driver gives no count for the entry with which it gives up. */
    private static boolean endsBatch(BatchUpdateException e) {
        return e.getLargeUpdateCounts().length == 0;
    }

    private static BatchUpdateException failure(BatchUpdateException ofPart, int entry, long[] counts) {
        String message = ofPart.getMessage() == null
                ? null
                : ofPart.getMessage().replaceFirst("^Batch entry 0 ", "Batch entry " + entry + " ");
        var failure = new BatchUpdateException(
                message, ofPart.getSQLState(), ofPart.getErrorCode(), counts, ofPart.getCause());
        failure.setNextException(ofPart.getNextException());
        return failure;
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
