package dev.lockstep.settings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Several values for each setting. An empty list leaves that setting open. */
public record SettingsGrid(
        List<Isolation> isolation,
        List<Versioning> versioning,
        List<Boolean> snapshotIsolation,
        List<LockMode> lockMode) {
    public static final SettingsGrid OPEN = new SettingsGrid(List.of(), List.of(), List.of(), List.of());

    public SettingsGrid {
        isolation = distinct(isolation);
        versioning = distinct(versioning);
        snapshotIsolation = distinct(snapshotIsolation);
        lockMode = distinct(lockMode);
    }

    public static SettingsGrid of(Settings settings) {
        return new SettingsGrid(
                Stream.ofNullable(settings.isolation()).toList(),
                Stream.ofNullable(settings.versioning()).toList(),
                Stream.ofNullable(settings.snapshotIsolation()).toList(),
                Stream.ofNullable(settings.lockMode()).toList());
    }

    /** Every isolation level with each of these versionings. */
    public static SettingsGrid everyLevel(List<Versioning> versionings) {
        return new SettingsGrid(List.of(Isolation.values()), versionings, List.of(), List.of());
    }

    /** This grid, with the other filling the settings that it leaves open. */
    public SettingsGrid or(SettingsGrid fallback) {
        return new SettingsGrid(
                isolation.isEmpty() ? fallback.isolation : isolation,
                versioning.isEmpty() ? fallback.versioning : versioning,
                snapshotIsolation.isEmpty() ? fallback.snapshotIsolation : snapshotIsolation,
                lockMode.isEmpty() ? fallback.lockMode : lockMode);
    }

    public boolean admits(Settings settings) {
        return admits(isolation, settings.isolation())
                && admits(versioning, settings.versioning())
                && admits(snapshotIsolation, settings.snapshotIsolation())
                && admits(lockMode, settings.lockMode());
    }

    /** Every combination, with null for the settings that are open. */
    public List<Settings> cells() {
        List<Settings> cells = new ArrayList<>();
        for (Boolean snapshot : orOpen(snapshotIsolation)) {
            for (LockMode mode : orOpen(lockMode)) {
                for (Isolation level : orOpen(isolation)) {
                    for (Versioning kind : orOpen(versioning)) {
                        cells.add(new Settings(level, kind, snapshot, mode));
                    }
                }
            }
        }
        return cells;
    }

    private static <T> boolean admits(List<T> values, @Nullable T value) {
        return values.isEmpty() || (value != null && values.contains(value));
    }

    private static <T> List<@Nullable T> orOpen(List<T> values) {
        return values.isEmpty() ? Collections.singletonList(null) : values;
    }

    private static <T> List<T> distinct(@Nullable List<T> values) {
        return values == null
                ? List.of()
                : values.stream().filter(Objects::nonNull).distinct().toList();
    }
}
