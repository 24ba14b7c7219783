package dev.lockstep.core.conflict;

import org.jspecify.annotations.Nullable;

/**
 * A use of something that workers share. Two conflict if they overlap and one of them is exclusive.
 *
 * @param table null for all
 * @param row the primary key of a given row, or null for all rows and the gaps between them
 */
record Access(Space space, @Nullable String table, @Nullable String row, boolean exclusive) {

    enum Space {
        /** The committed rows: a commit writes them, and a read or a snapshot reads them. */
        COMMITTED,
        /** The newest rows, committed or not, as read-uncommitted sees them. */
        NEWEST,
        /** A lock, when it is asked for and when it is given up. */
        LOCKS,
        /** Where PostgreSQL puts a new row version, which is the order of later scans. */
        PLACES,
        /** The order of those who share a lock. */
        SHARERS,
        /** What workers share outside the database. It stands in the place of a table. */
        OUTSIDE,
        TRANSACTION_IDS,
        IDS,
        CLOCK,
        /** Who waits for whom. The order of the waits decides a queue's order, and a deadlock's victim. */
        WAITS,
        /** What a serializable read leaves in PostgreSQL for later writes to find. It can cover a page or a table. */
        PREDICATES,
        /** PostgreSQL's dependencies among serializable transactions, which can doom any of them. */
        DEPENDENCIES
    }

    static Access toAll(Space space, boolean exclusive) {
        return new Access(space, null, null, exclusive);
    }

    Access in(Space other) {
        return new Access(other, table, row, exclusive);
    }

    boolean conflictsWith(Access other) {
        return space == other.space
                && (exclusive || other.exclusive)
                && overlap(table, other.table)
                && overlap(row, other.row);
    }

    private static boolean overlap(@Nullable String one, @Nullable String other) {
        return one == null || other == null || one.equals(other);
    }
}
