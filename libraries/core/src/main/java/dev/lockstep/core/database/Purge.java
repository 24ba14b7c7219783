package dev.lockstep.core.database;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * InnoDB takes deleted rows, and the old entries of updated ones, out of its indexes at a time of its own. Until then a
 * statement locks such an entry, and after that the gap, so the same order of three transactions could wait in one play and
 * not in the next.
 */
public final class Purge {

    private Purge() {}

    /** Keeps the rows that are deleted from now on, with a snapshot on a connection that has auto-commit on. */
    public static Scope holdBack(Dialect dialect, Connection connection) throws SQLException {
        if (!dialect.engine().updatesInPlace()) {
            return Scope.NONE;
        }
        Sql.execute(connection, "set transaction isolation level repeatable read");
        Sql.execute(connection, "start transaction with consistent snapshot");
        return () -> Sql.execute(connection, "rollback");
    }

    /** Two transactions have to be left after the one that deletes, for one to notice what the other locks. */
    public static boolean canShowAmong(Dialect dialect, long transactions) {
        return dialect.engine().updatesInPlace() && transactions > 2;
    }

    /** A transaction of a play, with the statements that it sent. */
    public record Ended(int worker, List<String> statements) {}

    /** What a reader must know of a play whose transactions ended in this order. */
    public static Optional<String> note(Dialect dialect, List<Ended> transactions, Predicate<String> leavesEntries) {
        long workersLeft = transactions.stream()
                .dropWhile(ended -> ended.statements.stream().noneMatch(leavesEntries))
                .skip(1)
                .map(Ended::worker)
                .distinct()
                .count();
        return canShowAmong(dialect, workersLeft + 1)
                ? Optional.of(
                        "Any deleted row, or old value of an indexed column, stayed in InnoDB's indexes to the end of each order. Once it"
                                + " has purged one, a lock on it is a lock on a gap, which holds up inserts and no other lock. That was not played.")
                : Optional.empty();
    }
}
