package dev.lockstep.service.transaction;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.service.database.Server;
import dev.lockstep.settings.Isolation;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.AgroalPoolInterceptor;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;

/**
 * Gives every connection that leaves the pool the options of its borrower, or the server's defaults if the borrower
 * names none. So nothing leaks from one borrower to the next, and a connection that has the right options already costs
 * no round trip. Setting a level on the pool's handle works too, but Agroal then restores it after every transaction;
 * and what was set through SQL it does not restore at all.
 */
@Singleton
class ConnectionOptions implements AgroalPoolInterceptor {
    private record State(Isolation serverDefault, TransactionOptions current) {}

    private final Dialect.Sessions sessions;
    private final Map<Connection, State> states = Collections.synchronizedMap(new WeakHashMap<>());

    @SuppressWarnings("ThreadLocalUsage") // There is one instance.
    private final ThreadLocal<TransactionOptions> wanted = ThreadLocal.withInitial(() -> TransactionOptions.DEFAULTS);

    ConnectionOptions(Server server) {
        sessions = server.dialect().sessions();
    }

    /** Must be the transaction's first use of the pool, because a level cannot change after the first statement. */
    Connection borrow(AgroalDataSource pool, TransactionOptions options) throws SQLException {
        wanted.set(options);
        try {
            return pool.getConnection();
        } finally {
            wanted.set(TransactionOptions.DEFAULTS);
        }
    }

    @Override
    public void onConnectionAcquire(Connection handle) {
        Connection physical = null;
        try {
            physical = handle.unwrap(Connection.class);
            apply(physical, wanted.get());
        } catch (SQLException notSet) {
            // Better that the borrower finds it closed than that it runs with somebody else's options.
            Sql.discard(physical);
        }
    }

    private void apply(Connection connection, TransactionOptions options) throws SQLException {
        State state = states.get(connection);
        if (state == null) {
            state = new State(Isolation.ofJdbcLevel(connection.getTransactionIsolation()), TransactionOptions.DEFAULTS);
        }
        if (options.isolation() != state.current.isolation()) {
            connection.setTransactionIsolation(
                    requireNonNullElse(options.isolation(), state.serverDefault).jdbcLevel());
        }
        if (!Objects.equals(options.snapshotIsolation(), state.current.snapshotIsolation())) {
            sessions.setSnapshotIsolation(connection, options.snapshotIsolation());
        }
        states.put(connection, new State(state.serverDefault, options));
    }
}
