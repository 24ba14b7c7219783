package dev.lockstep.service.sandbox;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Login;
import dev.lockstep.settings.Settings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A connection with a thread of its own, because a JTA transaction is bound to the thread that began it. */
public final class Lane {
    private final Dialect.Sessions sessions;
    private final String schema;
    private final Connection connection;
    private final long sessionId;
    private final ExecutorService thread;
    private final AtomicReference<@Nullable Thread> running = new AtomicReference<>();
    private @Nullable Settings configured;

    Lane(Login login, String schema) throws SQLException {
        this.sessions = login.dialect().sessions();
        this.schema = schema;
        this.connection = login.connect();
        try {
            this.sessionId = sessions.id(connection);
            sessions.reset(connection, schema);
        } catch (SQLException e) {
            Sql.discard(connection);
            throw e;
        }
        this.thread = Executors.newSingleThreadExecutor(task -> {
            Thread own = new Thread(task, "lockstep-lane-" + sessionId);
            own.setDaemon(true);
            running.set(own);
            return own;
        });
    }

    public Connection connection() {
        return connection;
    }

    public long sessionId() {
        return sessionId;
    }

    public ExecutorService thread() {
        return thread;
    }

    /** Sets the isolation of the next transactions, unless the connection has it already. */
    public void configure(Settings settings) throws SQLException {
        if (!settings.equals(configured)) {
            sessions.configure(
                    connection, requireNonNull(settings.isolation()).jdbcLevel(), settings.snapshotIsolation());
            configured = settings;
        }
    }

    /** Ends a pause. */
    public void interrupt() {
        Optional.ofNullable(running.get()).ifPresent(Thread::interrupt);
    }

    void reset() throws SQLException {
        configured = null;
        sessions.reset(connection, schema);
    }

    void close() {
        thread.shutdownNow();
        try {
            // Unlike close, this does not wait for a statement that hangs.
            connection.abort(Runnable::run);
        } catch (SQLException alreadyBroken) {
            // Either way it is gone.
        }
    }
}
