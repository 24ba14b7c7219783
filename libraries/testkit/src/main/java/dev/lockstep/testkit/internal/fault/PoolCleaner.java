package dev.lockstep.testkit.internal.fault;

import dev.lockstep.core.database.Sql;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.value.Reflection;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;

/** Has a pool drop the connections that faults have ended. Most do so by themselves, when they see one fail. */
public record PoolCleaner(DataSource pool, Notes notes) {
    public static final String KEEPS_DEAD =
            "the pool hands out a connection that a fault has ended. Have it validate a connection before it lends it, or give it an exception sorter.";

    /** Pools close in the background. */
    private static final Duration TO_CLOSE = Duration.ofMillis(20);

    /** A pool that has none left would keep its borrower waiting. */
    private static final Duration TO_LEND = Duration.ofSeconds(2);

    private static final int MOST_DEAD = 16;
    private static final long POLL_NANOS = 100_000;

    /** Borrows until it has a live connection, and has met each of these that is still open. */
    public void clean(Collection<WatchedSession> killed) {
        FutureTask<Boolean> borrowing = new FutureTask<>(() -> discardAll(new HashSet<>(killed)));
        Thread thread = new Thread(borrowing, "lockstep-pool");
        thread.setDaemon(true);
        thread.start();
        try {
            if (borrowing.get(TO_LEND.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (TimeoutException empty) {
            borrowing.cancel(true);
        } catch (InterruptedException e) {
            borrowing.cancel(true);
            Thread.currentThread().interrupt();
            return;
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RaceException own
                    ? own
                    : new RaceException("after a fault the pool gives no connection: " + e.getCause(), e.getCause());
        }
        if (killed.stream().anyMatch(WatchedSession::isOpen)) {
            notes.insist(
                    "A call did not close the connection that a fault had ended. Close it in a finally block, or each such fault leaves the pool one short.");
        }
    }

    public static boolean staysOpen(Collection<WatchedSession> sessions) {
        long start = System.nanoTime();
        while (sessions.stream().anyMatch(WatchedSession::isOpen)) {
            if (System.nanoTime() - start > TO_CLOSE.toNanos()) {
                return true;
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        return false;
    }

    private boolean discardAll(Set<WatchedSession> wanted) throws SQLException {
        int most = WatchedSession.to(wanted.iterator().next().database).size();
        List<Connection> live = new ArrayList<>();
        try {
            for (int dead = 0; live.isEmpty() || (live.size() < most && staysOpen(wanted)); ) {
                Connection connection = pool.getConnection();
                boolean valid = connection.isValid(0);
                Optional<WatchedSession> session = WatchedSession.behind(connection);
                if (valid && session.filter(WatchedSession::isDead).isEmpty()) {
                    live.add(connection);
                    continue;
                }
                if (valid) {
                    // Its driver has connected again.
                    session.orElseThrow().abort();
                }
                session.ifPresent(wanted::remove);
                discard(connection);
                if (++dead > MOST_DEAD) {
                    throw new RaceException(KEEPS_DEAD);
                }
            }
            return !staysOpen(wanted);
        } finally {
            live.forEach(Sql::discard);
        }
    }

    private static void discard(Connection dead) {
        try {
            Sql.execute(dead, "select 1");
        } catch (SQLException seenByThePool) {
            // Agroal draws no conclusion from that unless it has an exception sorter.
            var unused = Reflection.ask(dead, "getHandler.setFlushOnly");
        }
        Sql.discard(dead);
    }
}
