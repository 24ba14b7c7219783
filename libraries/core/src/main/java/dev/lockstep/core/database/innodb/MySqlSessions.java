package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.WaitGraph;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.mariadb.jdbc.message.client.ResetPacket;

final class MySqlSessions extends InnoDbSessions {

    private static final int CIRCLE_PROBES = 100;

    /** A transaction with no id of its own is shown with one from here on. */
    private static final long FIRST_READER_ID = 1L << 48;

    private static final String WAITS = """
            select requesting_engine_transaction_id, coalesce(waiter.processlist_id, 0),
              blocking_engine_transaction_id, coalesce(holder.processlist_id, 0)
            from performance_schema.data_lock_waits
              left join performance_schema.threads waiter on waiter.thread_id = requesting_thread_id
              left join performance_schema.threads holder on holder.thread_id = blocking_thread_id""";

    /** A class of its own, because checking it loads MariaDB's driver, which a user of the test kit need not have. */
    private static final class Reset {
        /** By itself the driver sends this command only to a MariaDB. */
        static void send(Connection connection) throws SQLException {
            connection.unwrap(org.mariadb.jdbc.Connection.class).getClient().execute(ResetPacket.INSTANCE, true);
        }
    }

    @Override
    void forget(Connection connection) throws SQLException {
        Reset.send(connection);
    }

    /**
     * From 8.0.18 on, a thread in the background breaks deadlocks. It follows one holder for each waiter, so a circle that
     * stays is one that it will not see until somebody moves.
     */
    @Override
    boolean severalWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        for (int probe = 0; probe < CIRCLE_PROBES; probe++) {
            if (!allMarked(observer, sessions, status(observer))) {
                return false;
            }
            if (!WaitGraph.hasCircle(blockers(observer, sessions))) {
                return allMarked(observer, sessions, status(observer));
            }
            LockSupport.parkNanos(1_000_000);
        }
        return true;
    }

    /** MySQL lists a transaction only once it has written something, or has asked for an exclusive lock. */
    @Override
    Set<Long> unlistedWaiters(Connection observer) throws SQLException {
        return Sql.rows(observer, WAITS).stream()
                .filter(wait -> Long.parseLong(wait.get(0)) >= FIRST_READER_ID)
                .map(wait -> Long.valueOf(wait.get(1)))
                .collect(toSet());
    }

    /** The table's threads are those that made a lock, which another can do for a writer. So writers go by their ids. */
    @Override
    public Map<Long, Set<Long>> blockers(Connection observer, Set<Long> sessions) throws SQLException {
        Map<String, Long> listed = new HashMap<>();
        InnoDbLocks.open(statusText(observer)).forEach(open -> listed.put(open.id(), open.session()));
        Map<Long, Set<Long>> blockers = new HashMap<>();
        for (List<String> wait : Sql.rows(observer, WAITS)) {
            long waiter = listed.getOrDefault(wait.get(0), Long.valueOf(wait.get(1)));
            long holder = listed.getOrDefault(wait.get(2), Long.valueOf(wait.get(3)));
            if (sessions.contains(waiter) && holder != waiter) {
                blockers.computeIfAbsent(waiter, key -> new HashSet<>()).add(holder);
            }
        }
        return blockers;
    }

    /** The process list drops a session before that has rolled back. */
    @Override
    public boolean hasEnded(Connection observer, long session) throws SQLException {
        return Sql.rows(observer, "select 1 from performance_schema.threads where processlist_id = " + session)
                .isEmpty();
    }
}
