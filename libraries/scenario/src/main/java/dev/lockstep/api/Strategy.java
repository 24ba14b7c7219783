package dev.lockstep.api;

import com.fasterxml.jackson.annotation.JsonCreator;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.Versioning;
import java.util.Optional;

/** A way to add to a row that others add to as well. */
public enum Strategy implements Keyword {
    /** Read, add, write, and hope. */
    NONE,
    /** A version check, and a retry when it fails. */
    OPTIMISTIC,
    /** {@code PESSIMISTIC_WRITE} on the read. */
    PESSIMISTIC,
    /** Serializable isolation, and a retry when the server refuses. */
    SERIALIZABLE,
    /** One UPDATE that adds in the database. */
    ATOMIC;

    @JsonCreator
    public static Strategy parse(String text) {
        return Keyword.parse("strategy", values(), text);
    }

    /** Why this strategy makes no sense for such items, if it does not. */
    public Optional<String> objectionTo(Versioning versioning) {
        if (this == NONE && versioning != Versioning.NONE) {
            return Optional.of("strategy none needs versioning none: Hibernate always checks a version that is there");
        }
        if (this == OPTIMISTIC && versioning == Versioning.NONE) {
            return Optional.of(
                    "strategy optimistic needs a version to check: use versioning int, timestamp or timestamp-seconds");
        }
        return Optional.empty();
    }
}
