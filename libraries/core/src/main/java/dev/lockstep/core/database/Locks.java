package dev.lockstep.core.database;

import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the server tells of the locks of one play. Asking is slow, so it is for plays that are shown. */
public interface Locks {
    enum Kind {
        ROW,
        /** Only an insert waits for a gap. */
        GAP,
        /** A row with the gap before it. */
        NEXT_KEY,
        /** A unique key that another transaction is inserting or deleting. */
        KEY,
        TABLE,
        METADATA,
        NAMED,
        /** The end of another transaction, for a reason that the server does not give. */
        TRANSACTION
    }

    /**
     * The values of a row in an index.
     *
     * @param text as SQL would write them; null for the end of the index
     */
    record Key(List<String> columns, @Nullable String text) {}

    /**
     * A lock that a session waits for, with each part null where the server does not tell it.
     *
     * @param heldShared whether the server said that a shared lock stands in its way
     */
    record Wanted(
            long session,
            Kind kind,
            @Nullable String table,
            @Nullable String index,
            @Nullable String mode,
            @Nullable Key key,
            Set<Long> holders,
            boolean heldShared) {
        public static Wanted of(long session, Kind kind, @Nullable String mode, Set<Long> holders) {
            return new Wanted(session, kind, null, null, mode, null, holders, false);
        }

        public Wanted heldBy(Set<Long> others) {
            return new Wanted(session, kind, table, index, mode, key, others, heldShared);
        }
    }

    /**
     * A deadlock.
     *
     * @param detail the server's own words, in which a session is "process N"
     */
    record Circle(List<Wanted> sides, List<String> detail) {}

    /** What a waiting session wants. Only sessions that pass the test can be in its way. */
    Optional<Wanted> wanted(long session, Predicate<Long> mayHold) throws SQLException;

    /** The deadlock that a session has just lost, unless the server's report is of another. */
    Optional<Circle> circle(long victim, SQLException error) throws SQLException;

    /** Whether a statement with these words in its WHERE locks all of a table that a lock was wanted in, because no index serves it. */
    boolean locksWholeTable(String table, Set<String> where);
}
