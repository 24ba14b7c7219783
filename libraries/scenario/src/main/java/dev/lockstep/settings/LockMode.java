package dev.lockstep.settings;

import com.fasterxml.jackson.annotation.JsonCreator;

/** JPA's lock modes, under the names of {@code LockModeType}, least intrusive first. */
public enum LockMode implements Keyword {
    NONE,
    OPTIMISTIC,
    OPTIMISTIC_FORCE_INCREMENT,
    PESSIMISTIC_READ,
    PESSIMISTIC_WRITE,
    PESSIMISTIC_FORCE_INCREMENT,
    /** JPA's older name for {@link #OPTIMISTIC}. */
    READ,
    /** JPA's older name for {@link #OPTIMISTIC_FORCE_INCREMENT}. */
    WRITE;

    public boolean needsVersion() {
        return this != NONE && this != PESSIMISTIC_READ && this != PESSIMISTIC_WRITE;
    }

    public boolean pessimistic() {
        return this == PESSIMISTIC_READ || this == PESSIMISTIC_WRITE || this == PESSIMISTIC_FORCE_INCREMENT;
    }

    @JsonCreator
    public static LockMode parse(String text) {
        return Keyword.parse("lockMode", values(), text);
    }
}
