package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Tells the log of a play what its calls send. With no log it does nothing. */
final class CallEffects {

    private volatile @Nullable EffectLog log;

    CallEffects(@Nullable EffectLog log) {
        this.log = log;
    }

    /**
     * A call stands before a statement. If it has a transaction open on another connection, it has just taken a second one
     * from its pool, and who gets the last of those depends on the order.
     */
    void arrives(CallState call, WatchedSession session, boolean housekeeping) {
        EffectLog log = this.log;
        if (log != null && !call.history.isEmpty()) {
            call.history
                    .get(call.history.size() - 1)
                    .newIds()
                    .flatMap(ids -> ids.first().stream().findFirst())
                    .ifPresent(row -> log.inserted(call.index, texts(row)));
        }
        if (log != null
                && !housekeeping
                && session.transaction().isEmpty()
                && call.hasOpenTransaction(session.database)) {
            log.unknown();
        }
    }

    private static Map<String, String> texts(Map<String, Value> row) {
        Map<String, String> texts = new HashMap<>();
        row.forEach((label, value) -> texts.put(label, String.valueOf(value.plain())));
        return texts;
    }

    /** What runs after the calls has no other order. */
    void stop() {
        log = null;
    }

    void shares(OutsideOperation.SharedCall use) {
        shares(use.apart() ? use.state() : null, !use.onlyReads());
    }

    void shares(@Nullable String state, boolean changes) {
        if (log != null) {
            log.shares(state, changes);
        }
    }

    /** The present move starts this worker, or lets it go on. */
    void enables(int worker) {
        if (log != null) {
            log.starts(worker);
        }
    }

    /** The present move ends this worker. */
    void stops(int worker) {
        if (log != null) {
            log.stops(worker);
        }
    }

    void aborts(WatchedSession session) {
        if (log != null) {
            log.aborts(session);
        }
    }

    void dies(WatchedSession session) {
        if (log != null) {
            log.dies(session);
        }
    }

    /** The transaction of a write under auto-commit ends. */
    void endsHeld(WatchedSession session, boolean commits) {
        if (log != null) {
            log.ends(session, commits);
        }
    }

    /** Sends it. */
    @Nullable
    Object send(PendingStep step, boolean housekeeping) throws SQLException {
        Operation operation = step.operation;
        WatchedSession session = operation.session();
        EffectLog log = this.log;
        if (log == null) {
            return operation.call().proceed();
        }
        if (housekeeping) {
            log.drawsId();
            return operation.call().proceed();
        }
        if (operation.kind().endsTransaction()) {
            log.ends(session, operation.kind() != TraceEvent.Kind.ROLLBACK);
            return operation.call().proceed();
        }
        log.sends(step.call, session, operation.sent(), session.isolation(), step.autoCommit);
        if (step.holdsCommit) {
            log.holdsCommit(session);
        }
        return log.answer(
                session, operation instanceof Operation.Execute execute ? execute.statement() : null, operation.call());
    }
}
