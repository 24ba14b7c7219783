package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.RowLog;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.io.InputStream;
import java.io.Reader;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** An operation of a call from its arrival on. Its sender fills it in, and it becomes an event when the execution is over. */
final class PendingStep {

    final int call;
    final Operation operation;
    final SqlDescription sql;
    final CallSite site;
    final Footprint footprint;
    final WatchedSession.Results results = new WatchedSession.Results(new RowLog(), new RowLog());

    /** Counted from 1, once it has begun. */
    int number;

    /** By {@link System#nanoTime}: when it began, and when its transaction ended. */
    long begunAt;

    OptionalLong publishedAt = OptionalLong.empty();

    @Nullable
    String signature;

    boolean autoCommit;

    /** Whether it is a write under auto-commit whose commit is an operation of its own. */
    boolean holdsCommit;

    Reply reply = Reply.Other.NOTHING;
    Optional<TraceEvent.LockWait> waited = Optional.empty();
    int isolation;
    Optional<StackTraceElement> monitor = Optional.empty();

    PendingStep(int call, Operation operation, CallSite site, Snapshot snapshot) {
        this.call = call;
        this.operation = operation;
        this.sql = operation.sql();
        this.site = site;
        this.footprint =
                operation.kind() == TraceEvent.Kind.STATEMENT ? snapshot.footprint(sql.text()) : Footprint.NONE;
    }

    /** The commit of a write under auto-commit. */
    boolean isHeldCommit() {
        return sql.text().equals(TraceEvent.HELD_COMMIT);
    }

    boolean endsTransaction() {
        return autoCommit || operation.kind().endsTransaction();
    }

    boolean mayHaveChanged() {
        return footprint.writes() && reply.mayBeOfChange();
    }

    boolean isPublishedAfter(long time) {
        return publishedAt.isPresent() && publishedAt.getAsLong() - time > 0;
    }

    /** As how many moves an order's text has it. A batch counts by its entries wherever it can be split. */
    int counts(boolean batchIsAtomic) {
        boolean whole = (batchIsAtomic && operation.session().autoCommits())
                || operation.sent().stream()
                        .flatMap(entry -> entry.values().stream())
                        .anyMatch(value -> value instanceof InputStream || value instanceof Reader);
        return isHeldCommit() ? 0 : whole ? 1 : operation.sent().size();
    }

    TraceEvent toEvent() {
        Reply answer = reply instanceof Reply.Failed
                ? reply
                : results.rows().seen().map(Reply.class::cast).orElse(reply);
        return new TraceEvent.Sent(
                number,
                call,
                operation.session().knownId().orElse(0),
                operation.kind(),
                sql,
                operation.sent(),
                site,
                footprint,
                autoCommit,
                answer,
                waited,
                isolation,
                monitor);
    }

    /** The rows in which it can have been told a new id. */
    Optional<Reply.SeenRows> newIds() {
        return results.keys()
                .seen()
                .or(() -> results.rows().seen().filter(returned -> sql.verb().equals("insert")));
    }
}
