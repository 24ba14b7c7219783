package dev.lockstep.result;

import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a result was produced on. */
public record Environment(String database, String databaseVersion, String hibernate) {
    public Database product() {
        return Database.parse(database);
    }

    /** What a reader must know of this level on this server. */
    public Optional<String> caveat(@Nullable Isolation level) {
        return level == Isolation.READ_UNCOMMITTED && product() == Database.POSTGRES
                ? Optional.of("PostgreSQL's read-uncommitted behaves as read-committed.")
                : Optional.empty();
    }

    public String describe() {
        return database + " " + databaseVersion + ", Hibernate " + hibernate;
    }
}
