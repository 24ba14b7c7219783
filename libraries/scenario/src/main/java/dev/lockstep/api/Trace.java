package dev.lockstep.api;

import dev.lockstep.settings.Isolation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one read-modify-write transaction did, also if it failed. Times are ISO 8601 instants of the service's clock.
 *
 * @param read the row as first found; null if it was missing, and so created
 * @param afterSave the row as found again, after the save and before the flush
 * @param committed the row after the commit; null if that failed
 * @param isolation the level as the server reports it
 * @param sql the statements sent, with their values
 * @param readAt when the first read returned
 * @param saveAt when the hold ended and the save began
 * @param waitedAt when the server first reported it as waiting for a lock; null if it never did
 */
public record Trace(
        @Nullable ItemView read,
        @Nullable ItemView afterSave,
        @Nullable ItemView committed,
        @Nullable Isolation isolation,
        @Nullable Boolean snapshotIsolation,
        List<String> sql,
        String startedAt,
        @Nullable String readAt,
        @Nullable String saveAt,
        @Nullable String waitedAt,
        String endedAt) {}
