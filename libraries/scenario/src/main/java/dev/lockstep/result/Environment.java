package dev.lockstep.result;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a result was produced on.
 *
 * @param like whose conventions a user's entities were mapped with
 * @param hibernateSettings those that the user added
 * @param migrations the name and a fingerprint of the scripts that made the tables
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Environment(
        String database,
        String databaseVersion,
        String hibernate,
        @Nullable String like,
        @Nullable Map<String, String> hibernateSettings,
        @Nullable String migrations) {

    public Environment(String database, String databaseVersion, String hibernate) {
        this(database, databaseVersion, hibernate, null, null, null);
    }

    public Environment playedWith(String framework, Map<String, String> settings, @Nullable String scripts) {
        return new Environment(database, databaseVersion, hibernate, framework, settings, scripts);
    }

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
        return database + " " + databaseVersion + ", Hibernate " + hibernate + (like == null ? "" : " like " + like)
                + requireNonNullElse(hibernateSettings, Map.<String, String>of()).entrySet().stream()
                        .map(setting -> ", " + setting)
                        .collect(joining())
                + (migrations == null ? "" : ", tables from " + migrations);
    }
}
