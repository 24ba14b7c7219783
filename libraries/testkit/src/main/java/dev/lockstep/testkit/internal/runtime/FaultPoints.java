package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells which faults can strike a worker where it stands. Two crashes differ only if something lasting lies between them, so a crash
 * is offered just before each such step. That is the latest of the points that it stands for, and has held their locks the longest.
 *
 * @param everywhere whether a crash is offered at the other points too
 */
record FaultPoints(RaceDatabase database, boolean everywhere) {
    /** These stay inside an open transaction. Any other statement may commit it. */
    private static final Set<String> TRANSACTIONAL = Set.of(
            "select",
            "insert",
            "update",
            "delete",
            "replace",
            "merge",
            "with",
            "values",
            "show",
            "savepoint",
            "release",
            "rollback",
            "begin",
            "start");

    private static final List<String> WAITING_LOCKS = List.of(
            "pg_advisory_lock", "pg_advisory_lock_shared", "pg_advisory_xact_lock", "pg_advisory_xact_lock_shared");

    boolean canStrike(FaultKind fault, CallState call) {
        PendingStep step = call.step;
        if (step == null) {
            OutsideOperation outside = call.outside;
            return fault == FaultKind.CRASH
                    && outside != OutsideOperation.Edge.RETRY
                    && !isInFrameworksCache(outside)
                    && (everywhere || publishes(call));
        }
        boolean statement = step.operation.kind() == TraceEvent.Kind.STATEMENT;
        boolean commit = step.operation.kind() == TraceEvent.Kind.COMMIT;
        return switch (fault) {
            case ABORT -> statement && canWaitForLock(step);
            // Between a write and its own commit, the caller could not tell it from the same before the write.
            case CONNECTION_LOST -> statement || (commit && !step.isHeldCommit());
            case COMMIT_REPLY_LOST -> commits(step);
            case CRASH -> everywhere ? statement || commit : publishes(call);
        };
    }

    /** Such a cache lives in the process, and its framework has to be left in order. */
    static boolean isInFrameworksCache(@Nullable OutsideOperation operation) {
        return operation instanceof OutsideOperation.SharedCall use && use.apart();
    }

    /** Whether what the worker does next outlives its process. */
    static boolean publishes(CallState call) {
        PendingStep step = call.step;
        if (step == null) {
            return call.outside instanceof OutsideOperation.SharedCall use
                    ? !use.onlyReads() && !use.apart()
                    : call.outside != null && call.outside != OutsideOperation.Edge.RETRY;
        }
        return commits(step)
                || (step.operation.kind() == TraceEvent.Kind.STATEMENT
                        && !step.holdsCommit
                        && step.operation
                                .session()
                                .transaction()
                                .filter(open -> open.wrote)
                                .isPresent()
                        && (!TRANSACTIONAL.contains(step.sql.verb()) || step.sql.mayBeSeveral()));
    }

    /** Whether it makes a write last. */
    private static boolean commits(PendingStep step) {
        WatchedSession session = step.operation.session();
        return step.operation.kind() == TraceEvent.Kind.COMMIT
                ? step.isHeldCommit()
                        || session.transaction().filter(open -> open.wrote).isPresent()
                : step.footprint.writes() && session.autoCommits() && !step.holdsCommit;
    }

    /** Only such a statement can be the victim of a deadlock. */
    private boolean canWaitForLock(PendingStep step) {
        WatchedSession session = step.operation.session();
        SchemaModel.Engine engine = database.dialect.engine();
        try {
            return !database.dialect.sessions().doomed(session.target)
                    && (step.footprint.writes()
                            || step.sql.locking() != SqlDescription.Locking.NONE
                            || step.sql.verb().equals("lock")
                            || WAITING_LOCKS.stream().anyMatch(step.sql::mayCall)
                            || (engine.updatesInPlace()
                                    && !session.autoCommits()
                                    && step.sql.verb().equals("select")
                                    && engine.readsLock(session.isolation())));
        } catch (SQLException e) {
            throw RaceDatabase.failure(e);
        }
    }
}
