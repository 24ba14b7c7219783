package dev.lockstep.api;

import dev.lockstep.result.Environment;
import dev.lockstep.settings.Settings;

/**
 * What a service runs on.
 *
 * @param defaults the settings that apply where a request names none
 * @param snapshotIsolationSwitch whether the server has {@code innodb_snapshot_isolation}
 * @param durability the server's setting for flushing commits to disk, and what it means
 */
public record ServerInfo(
        Environment environment, Settings defaults, boolean snapshotIsolationSwitch, String durability) {}
