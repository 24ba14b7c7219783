package dev.lockstep.core.database;

import org.jspecify.annotations.Nullable;

/**
 * What a server says of itself.
 *
 * @param isolation the default level, as the server spells it
 * @param snapshotIsolation null where the product has no such mode
 * @param snapshotSwitch whether a session can switch that mode
 * @param durabilitySetting the settings that decide whether it is durable
 * @param durable whether each commit waits for the disk
 */
public record ServerFacts(
        String version,
        String isolation,
        @Nullable Boolean snapshotIsolation,
        boolean snapshotSwitch,
        String durabilitySetting,
        boolean durable) {}
