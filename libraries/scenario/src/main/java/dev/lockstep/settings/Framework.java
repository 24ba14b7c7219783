package dev.lockstep.settings;

/** Whose conventions a user's entities are mapped with. */
public enum Framework implements Keyword {
    QUARKUS,
    SPRING_BOOT,
    HIBERNATE;

    public static Framework parse(String text) {
        return Keyword.parse("framework", values(), text);
    }
}
