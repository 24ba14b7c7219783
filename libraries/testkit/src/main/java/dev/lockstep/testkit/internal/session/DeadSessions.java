package dev.lockstep.testkit.internal.session;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.sql.SQLException;

/**
 * Asks a driver what it makes of a session that a fault has ended. A driver that fails over would open another, whose writes no race
 * could take back. So none of the application's SQL goes to such a connection until it is closed, only probes that change nothing.
 */
public final class DeadSessions {
    public static final String PROBE = "rollback";

    private DeadSessions() {}

    public static SQLException failureOf(WatchedSession session) throws SQLException {
        return failureOf(session, () -> {
            Sql.execute(session.target, PROBE);
            return null;
        });
    }

    /** If the probe works, this closes the connection, and refuses the race. */
    public static SQLException failureOf(WatchedSession session, InterceptedConnection.Call probe) throws SQLException {
        try {
            probe.proceed();
        } catch (SQLException expected) {
            return expected;
        }
        session.abort();
        throw new RaceException(
                "the driver connects again by itself after a fault has ended its session, and Lockstep could not take back what the new one writes."
                        + " Switch failover or autoReconnect off in this test, or play only .faults(Fault.ABORT).");
    }
}
