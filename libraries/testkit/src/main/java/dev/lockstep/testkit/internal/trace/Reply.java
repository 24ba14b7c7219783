package dev.lockstep.testkit.internal.trace;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.locks.Deadlock;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What the server answered. */
public sealed interface Reply {
    /** Whether a write that got this answer can have changed a row. */
    default boolean mayBeOfChange() {
        return !(this instanceof Failed) && !equals(new Changed(0)) && this != Other.NEVER_COMMITTED;
    }

    /** The circle of a deadlock is known only in the replay that is reported. */
    record Failed(SQLException exception, SqlError error, Optional<Deadlock> deadlock) implements Reply {}

    /** A result, as far as the application read it: its first few rows, and how many it came to. */
    record SeenRows(List<Map<String, Value>> first, long count) implements Reply {}

    record Changed(long rows) implements Reply {}

    enum Other implements Reply {
        /** A commit that the server turned into a rollback. */
        ROLLED_BACK,
        /** A write under auto-commit whose process died before the commit. */
        NEVER_COMMITTED,
        NOTHING
    }
}
