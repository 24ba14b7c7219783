package dev.lockstep.settings;

import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What a run is played with. In a request, null leaves the choice to the scenario and then to the server. In a result,
 * only {@code snapshotIsolation} can be null: on a server that has no such switch.
 */
public record Settings(
        @Nullable Isolation isolation,
        @Nullable Versioning versioning,
        @Nullable Boolean snapshotIsolation,
        @Nullable LockMode lockMode) {
    public static final Settings UNSET = new Settings(null, null, null, null);

    /** These settings, with the others filling the gaps. */
    public Settings or(Settings fallback) {
        return new Settings(
                isolation != null ? isolation : fallback.isolation,
                versioning != null ? versioning : fallback.versioning,
                snapshotIsolation != null ? snapshotIsolation : fallback.snapshotIsolation,
                lockMode != null ? lockMode : fallback.lockMode);
    }

    public Versioning versioningOrNone() {
        return versioning == null ? Versioning.NONE : versioning;
    }

    public LockMode lockModeOrNone() {
        return lockMode == null ? LockMode.NONE : lockMode;
    }

    /** In words, and with the versioning only where there is an {@code Item} for it to pick. */
    public String describe(boolean usesItem) {
        return (usesItem ? this : withoutVersioning()).describe();
    }

    public Settings withSnapshotIsolation(@Nullable Boolean on) {
        return new Settings(isolation, versioning, on, lockMode);
    }

    public Settings withoutVersioning() {
        return new Settings(isolation, null, snapshotIsolation, lockMode);
    }

    /** The settings that are set, in words. */
    public String describe() {
        StringJoiner words = new StringJoiner(", ");
        if (isolation != null) {
            words.add(isolation.keyword());
        }
        if (versioning != null) {
            words.add("versioning " + versioning.keyword());
        }
        if (lockModeOrNone() != LockMode.NONE) {
            words.add("lock mode " + lockModeOrNone().keyword());
        }
        if (snapshotIsolation != null) {
            words.add("snapshot isolation " + (snapshotIsolation ? "on" : "off"));
        }
        return words.toString();
    }
}
