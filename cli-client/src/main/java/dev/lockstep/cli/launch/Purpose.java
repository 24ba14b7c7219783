package dev.lockstep.cli.launch;

import java.util.HashMap;
import java.util.Map;

/** What a service is started for. */
public enum Purpose {
    /** Seconds of work on a throwaway database: a quick start matters most. */
    COMMAND,
    /** The same for scenarios alone, which need neither the item tables nor their pool. */
    SCENARIOS,
    /** Measuring: the optimising compiler is on, and commits wait for the disk as they would in production. */
    BENCH,
    /** As for measuring, and the items are kept. */
    SERVE;

    boolean isBrief() {
        return this == COMMAND || this == SCENARIOS;
    }

    /** The settings that switch off what is not used. */
    Map<String, String> unused() {
        Map<String, String> settings = new HashMap<>();
        if (this != SERVE) {
            settings.put("QUARKUS_SMALLRYE_OPENAPI_ENABLED", "false");
            settings.put("QUARKUS_SWAGGER_UI_ENABLED", "false");
        }
        if (this == SCENARIOS) {
            settings.put("QUARKUS_FLYWAY_ACTIVE", "false");
            settings.put("QUARKUS_HIBERNATE_ORM_SCHEMA_MANAGEMENT_STRATEGY", "none");
        }
        return settings;
    }
}
