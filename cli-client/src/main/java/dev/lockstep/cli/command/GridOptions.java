package dev.lockstep.cli.command;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The settings of a command that covers several. */
public class GridOptions {
    @Option(
            names = "--isolation",
            split = ",",
            paramLabel = "LEVEL",
            order = 10,
            description = "read-uncommitted, read-committed, repeatable-read, serializable.")
    List<Isolation> isolation = new ArrayList<>();

    @Option(
            names = "--versioning",
            split = ",",
            paramLabel = "KIND",
            order = 11,
            description = "none, int, timestamp, timestamp-seconds.")
    List<Versioning> versioning = new ArrayList<>();

    @Option(
            names = "--snapshot-isolation",
            split = ",",
            paramLabel = "on|off",
            order = 12,
            description = "MariaDB's innodb_snapshot_isolation.")
    List<String> snapshotIsolation = new ArrayList<>();

    public SettingsGrid grid() {
        return new SettingsGrid(
                isolation,
                versioning,
                snapshotIsolation.stream()
                        .map(text -> Spelling.truth("--snapshot-isolation", text))
                        .toList(),
                lockModes());
    }

    List<LockMode> lockModes() {
        return List.of();
    }

    /** The settings of a command that takes one value of each. */
    public Settings single() {
        List<Settings> cells = grid().cells();
        if (cells.size() > 1) {
            throw new InputException("this command takes one value for each setting; matrix and advise take lists");
        }
        return cells.get(0);
    }

    /** With the lock mode too, for commands that play scenarios. */
    public static final class WithLockMode extends GridOptions {
        @Option(
                names = "--lock-mode",
                split = ",",
                paramLabel = "MODE",
                order = 13,
                description = "For each find and query without a mode: none, optimistic, optimistic-force-increment,"
                        + " pessimistic-read, pessimistic-write, pessimistic-force-increment.")
        List<LockMode> lockMode = new ArrayList<>();

        @Override
        List<LockMode> lockModes() {
            return lockMode;
        }
    }
}
