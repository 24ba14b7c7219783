package dev.lockstep.core.jdbc;

import java.sql.Connection;
import java.util.function.Consumer;

/**
 * Tells a listener of each statement just before it is sent. It wraps one connection for one session, so that nothing
 * else pays for the capture, as all would with a wrapped pool or Hibernate's logging.
 */
public final class CapturingConnection {
    private CapturingConnection() {}

    public static Connection around(Connection connection, Consumer<SentStatement> listener) {
        return InterceptedConnection.around(connection, (target, method, sent, call) -> {
            sent.forEach(listener);
            return call.proceed();
        });
    }
}
