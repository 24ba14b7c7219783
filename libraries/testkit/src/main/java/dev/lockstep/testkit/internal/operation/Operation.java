package dev.lockstep.testkit.internal.operation;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** What a worker is about to do, and can lose its turn before. */
public sealed interface Operation {
    WatchedSession session();

    TraceEvent.Kind kind();

    /** Several for a batch that goes whole. */
    List<SentStatement> sent();

    /** Does it, as if nobody watched. */
    InterceptedConnection.Call call();

    /** The text with no values. The entries of a prepared batch all have the same. */
    default SqlDescription sql() {
        return SqlDescription.of(
                sent().size() == 1
                        ? sent().get(0).sql()
                        : sent().stream().map(SentStatement::sql).distinct().collect(joining("; ")));
    }

    /** How many rows it changed, if the driver says. */
    default OptionalLong changed(@Nullable Object result) throws SQLException {
        return OptionalLong.empty();
    }

    /** The same, unless it is a 0 that proves nothing: a routine or a truncate counts no rows, and of several statements only the first does. */
    default OptionalLong changedInAll(@Nullable Object result) throws SQLException {
        OptionalLong rows = changed(result);
        boolean counts = rows.orElse(1) > 0
                || sent().stream()
                        .map(SentStatement::description)
                        .allMatch(sql ->
                                sql.verb().matches("insert|update|delete|replace|merge|with") && !sql.mayBeSeveral());
        return counts ? rows : OptionalLong.empty();
    }

    /** One of a statement's {@code execute} methods. */
    record Execute(
            WatchedSession session,
            List<SentStatement> sent,
            Statement statement,
            boolean batch,
            InterceptedConnection.Call call)
            implements Operation {
        @Override
        public TraceEvent.Kind kind() {
            return TraceEvent.Kind.STATEMENT;
        }

        @Override
        public OptionalLong changed(@Nullable Object result) throws SQLException {
            long[] counts;
            if (result instanceof int[] batch) {
                counts = Arrays.stream(batch).asLongStream().toArray();
            } else if (result instanceof long[] batch) {
                counts = batch;
            } else if (result instanceof Number count) {
                counts = new long[] {count.longValue()};
            } else {
                counts = new long[] {Boolean.FALSE.equals(result) ? statement.getUpdateCount() : -1};
            }
            return Arrays.stream(counts).anyMatch(count -> count < 0)
                    ? OptionalLong.empty()
                    : OptionalLong.of(Arrays.stream(counts).sum());
        }
    }

    /** A method for which the driver writes the statement itself, such as a commit, under a text that stands for it. */
    record DriverCall(WatchedSession session, TraceEvent.Kind kind, String text, InterceptedConnection.Call call)
            implements Operation {
        @Override
        public List<SentStatement> sent() {
            return List.of(new SentStatement(text, List.of()));
        }
    }
}
