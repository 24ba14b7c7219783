package dev.lockstep.core.jdbc;

import java.sql.Connection;
import java.util.function.Consumer;

/**
 * Tells a listener of each statement just before it is sent. It wraps one connection for one session, so that nothing
 * else pays for the capture, as all would with a wrapped pool or Hibernate's logging.
 */
public final class CapturingConnection {
    private CapturingConnection() {}

    /**
     * Wraps a connection.
     *
     * @param maxRows the most rows that a query may fetch; 0 for no limit
     */
    public static Connection around(Connection connection, int maxRows, Consumer<SentStatement> listener) {
        return InterceptedConnection.around(connection, (target, method, sent, call) -> {
            if (maxRows > 0 && method.equals("executeQuery")) {
                target.setMaxRows(maxRows);
            }
            sent.forEach(listener);
            return call.proceed();
        });
    }
}
