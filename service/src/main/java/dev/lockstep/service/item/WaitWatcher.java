package dev.lockstep.service.item;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.service.database.Server;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Asks the server whether a slow save is waiting for a lock, or only slow. */
@Singleton
class WaitWatcher {
    private static final long EVERY_MILLIS = 15;

    private final Server server;
    private final ScheduledThreadPoolExecutor timer =
            new ScheduledThreadPoolExecutor(1, task -> new Thread(task, "lockstep-wait-watcher"));

    WaitWatcher(Server server) {
        this.server = server;
        timer.setRemoveOnCancelPolicy(true);
    }

    /** Completes when the session is seen to wait. Cancel it to stop watching. */
    CompletableFuture<Instant> watch(Connection connection) throws SQLException {
        Dialect.Sessions sessions = server.dialect().sessions();
        Set<Long> session = Set.of(sessions.id(connection));
        CompletableFuture<Instant> waited = new CompletableFuture<>();
        AtomicBoolean seenBefore = new AtomicBoolean();
        Runnable look = () -> {
            boolean waiting = server.ask(observer -> sessions.allWaiting(observer, session));
            // Twice running, because a deadlock's victim is marked as waiting for an instant too.
            if (seenBefore.getAndSet(waiting) && waiting) {
                waited.complete(Instant.now());
            }
        };
        Future<?> looking = timer.scheduleWithFixedDelay(look, EVERY_MILLIS, EVERY_MILLIS, TimeUnit.MILLISECONDS);
        var unused = waited.whenComplete((at, cancelled) -> looking.cancel(false));
        return waited;
    }

    @PreDestroy
    void stop() {
        timer.shutdownNow();
    }
}
