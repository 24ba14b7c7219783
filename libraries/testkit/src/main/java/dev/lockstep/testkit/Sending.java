package dev.lockstep.testkit;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A statement, or the end of a transaction, on its way to the server.
 *
 * @param sent several for a batch that goes whole
 * @param statement null for a method of the connection
 */
record Sending(
        WatchedConnection connection,
        Step.Kind kind,
        List<SentStatement> sent,
        @Nullable Statement statement,
        InterceptedConnection.Call call) {
    /** The text with no values. The entries of a prepared batch all have the same. */
    String sql() {
        return sent.size() == 1
                ? sent.get(0).sql()
                : sent.stream().map(SentStatement::sql).distinct().collect(joining("; "));
    }

    /** How many rows it changed, if the driver says. */
    OptionalLong changed(@Nullable Object result) throws SQLException {
        long[] counts;
        if (result instanceof int[] batch) {
            counts = Arrays.stream(batch).asLongStream().toArray();
        } else if (result instanceof long[] batch) {
            counts = batch;
        } else if (result instanceof Number count) {
            counts = new long[] {count.longValue()};
        } else {
            counts = new long[] {Boolean.FALSE.equals(result) && statement != null ? statement.getUpdateCount() : -1};
        }
        return Arrays.stream(counts).anyMatch(count -> count < 0)
                ? OptionalLong.empty()
                : OptionalLong.of(Arrays.stream(counts).sum());
    }
}
