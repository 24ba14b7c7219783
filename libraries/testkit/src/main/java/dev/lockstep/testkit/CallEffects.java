package dev.lockstep.testkit;

import dev.lockstep.core.conflict.EffectLog;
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
    void arrives(CallState call, WatchedConnection connection, boolean housekeeping) {
        if (log != null
                && !housekeeping
                && connection.transaction().isEmpty()
                && WatchedConnection.inTransaction(connection.database).stream()
                        .flatMap(other -> other.transaction().stream())
                        .anyMatch(open -> open.call == call)) {
            log.unknown();
        }
    }

    /** Sends it. */
    @Nullable
    Object send(Sending sending, Step step, boolean housekeeping) throws SQLException {
        WatchedConnection connection = sending.connection();
        if (log == null) {
            return sending.call().proceed();
        }
        if (housekeeping) {
            log.drawsId();
            return sending.call().proceed();
        }
        if (step.kind != Step.Kind.STATEMENT && step.kind != Step.Kind.SAVEPOINT) {
            log.ends(connection, step.kind != Step.Kind.ROLLBACK);
            return sending.call().proceed();
        }
        log.sends(step.call, connection, sending.sent(), connection.isolation(), step.autoCommit);
        return log.answer(connection, sending.statement(), sending.call());
    }
}
