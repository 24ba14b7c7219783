package dev.lockstep.settings;

import java.util.List;

/** The names of Lockstep's own entities, for code that must not load Hibernate to ask. */
public final class BuiltInEntities {
    /** In a scenario, whichever item entity the run's versioning picks. */
    public static final String ITEM = "Item";

    public static final List<String> NAMES = List.of(
            ITEM,
            "PlainItem",
            "IntVersionItem",
            "TimestampItem",
            "TimestampSecondsItem",
            "LabOrder",
            "LabOrderLine",
            "LabProfile");

    private BuiltInEntities() {}
}
