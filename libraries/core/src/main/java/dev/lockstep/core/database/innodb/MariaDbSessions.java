package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

final class MariaDbSessions extends InnoDbSessions {

    private static final int QUIET_PROBES = 50;

    @Override
    void forget(Connection connection) throws SQLException {
        connection.unwrap(org.mariadb.jdbc.Connection.class).reset();
    }

    /** One mark alone proves nothing here: SKIP LOCKED, and an UPDATE at read-committed, have one while they pass a locked row. */
    @Override
    public boolean allWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        if (sessions.size() == 1) {
            InnoDbStatus status = status(observer);
            if (!allMarked(observer, sessions, status)) {
                return false;
            }
            if (!status.waiting().containsAll(sessions) || isCounted(status, counters(observer))) {
                return true;
            }
        }
        return severalWaiting(observer, sessions);
    }

    private static boolean isCounted(InnoDbStatus status, Map<String, String> counters) {
        return Integer.toString(status.waiting().size()).equals(counters.get("Innodb_row_lock_current_waits"));
    }

    /**
     * InnoDB marks a transaction as waiting just before it looks for a deadlock, and counts it in
     * Innodb_row_lock_current_waits just after. They are believed when the count has caught up with the marks, or, on a
     * server too busy for the two ever to agree, when the marks stay.
     */
    @Override
    boolean severalWaiting(Connection observer, Set<Long> sessions) throws SQLException {
        for (int probe = 0; probe < QUIET_PROBES; probe++) {
            Map<String, String> before = counters(observer);
            InnoDbStatus status = status(observer);
            if (!allMarked(observer, sessions, status)) {
                return false;
            }
            if (isCounted(status, before) && before.equals(counters(observer))) {
                return true;
            }
            LockSupport.parkNanos(1_000_000);
        }
        return true;
    }

    @Override
    Set<Long> unlistedWaiters(Connection observer) {
        return Set.of();
    }

    private static Map<String, String> counters(Connection observer) throws SQLException {
        return Sql.pairs(observer, "show global status like 'Innodb\\_row\\_lock\\_%waits'");
    }

    @Override
    public Map<Long, Set<Long>> blockers(Connection observer, Set<Long> sessions) throws SQLException {
        LockSupport.parkNanos(TRANSACTION_CACHE_IDLE.toNanos());
        return Sql.edges(observer, """
                select waiter.trx_mysql_thread_id, holder.trx_mysql_thread_id from information_schema.innodb_lock_waits w
                join information_schema.innodb_trx waiter on waiter.trx_id = w.requesting_trx_id
                join information_schema.innodb_trx holder on holder.trx_id = w.blocking_trx_id
                where holder.trx_mysql_thread_id <> waiter.trx_mysql_thread_id and holder.trx_lock_structs > 0
                  and waiter.trx_state = 'LOCK WAIT' and waiter.trx_mysql_thread_id in (%s)""".formatted(Sql.list(sessions)));
    }

    @Override
    public boolean hasEnded(Connection observer, long session) throws SQLException {
        return Sql.rows(observer, "select 1 from information_schema.processlist where id = " + session)
                .isEmpty();
    }
}
