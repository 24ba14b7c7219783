package dev.lockstep.settings;

import com.fasterxml.jackson.annotation.JsonCreator;

/** The kind of {@code @Version} that an item has. */
public enum Versioning implements Keyword {
    NONE,
    INT,
    TIMESTAMP,
    TIMESTAMP_SECONDS;

    @JsonCreator
    public static Versioning parse(String text) {
        return Keyword.parse("versioning", values(), text);
    }
}
