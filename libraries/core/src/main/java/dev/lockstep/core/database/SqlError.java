package dev.lockstep.core.database;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an SQL error means for the transaction that met it. */
public enum SqlError {
    DEADLOCK,
    SNAPSHOT_CONFLICT,
    LOCK_TIMEOUT,
    DUPLICATE_KEY,
    /** A sound statement that the data did not allow: a constraint, an overflow, a trigger's signal. */
    REFUSED,
    /** The connection or the server is gone, or somebody killed the statement. */
    UNAVAILABLE,
    /** The statement itself is wrong. */
    MISTAKE;

    /** What the SQL standard says of a state, for the codes that a product does not name. */
    public static SqlError ofStandardState(@Nullable String state) {
        if (state == null || state.startsWith("08") || state.startsWith("28")) {
            return UNAVAILABLE;
        }
        boolean refused = state.startsWith("23")
                || Set.of("22003", "22012", "21000", "45000").contains(state);
        return refused ? REFUSED : MISTAKE;
    }
}
