package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Tells the log of a play what its calls send. With no log it does nothing. */
final class CallEffects {

    private final @Nullable EffectLog log;

    CallEffects(@Nullable EffectLog log) {
        this.log = log;
    }

    /**
     * A call stands before a statement. If it has a transaction open on another connection, it has just taken a second one
     * from its pool, and who gets the last of those depends on the order.
     */
    void arrives(CallState call, WatchedSession session, boolean housekeeping) {
        if (log != null
                && !housekeeping
                && session.transaction().isEmpty()
                && call.hasOpenTransaction(session.database)) {
            log.unknown();
        }
    }

    /** Sends it. */
    @Nullable
    Object send(PendingStep step, boolean housekeeping) throws SQLException {
        Operation operation = step.operation;
        WatchedSession session = operation.session();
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
        return log.answer(
                session, operation instanceof Operation.Execute execute ? execute.statement() : null, operation.call());
    }
}
