package dev.lockstep.core.conflict;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the text of a statement can touch, whatever its values and its isolation level.
 *
 * @param counters the counters and the clock that it uses
 * @param rowsProveRead whether a row in its result must have come from a table
 */
record AccessSet(Kind kind, List<Use> uses, List<Access> counters, boolean rowsProveRead) {

    static final AccessSet UNKNOWN = of(Kind.UNKNOWN);
    static final AccessSet ANYTHING = of(Kind.ANYTHING);

    enum Kind {
        DATA,
        /** It can read, lock and write any rows. */
        UNKNOWN,
        /** It can change the tables themselves, or how later statements work. */
        ANYTHING,
        BEGIN,
        /** No other session can tell. */
        OWN_SESSION,
        BACK_TO_SAVEPOINT
    }

    enum Mode {
        READ,
        SHARED_LOCK,
        EXCLUSIVE_LOCK,
        CHANGE
    }

    /** What becomes of the rows of a use. */
    enum Presence {
        STAYS,
        /** One new row, or else the statement fails. */
        ADDED,
        REMOVED
    }

    /**
     * A table in a statement.
     *
     * @param row the one row that is meant, if it is one
     * @param locksRowOnly whether the server finds that row by its key, and locks nothing else on the way
     */
    record Use(String table, Mode mode, @Nullable RowKey row, boolean locksRowOnly, Presence presence) {

        static Use whole(String table, Mode mode) {
            return new Use(table, mode, null, false, Presence.STAYS);
        }
    }

    static AccessSet of(Kind kind) {
        return new AccessSet(kind, List.of(), List.of(), false);
    }
}
