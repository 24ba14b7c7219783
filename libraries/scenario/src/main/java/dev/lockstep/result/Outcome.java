package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonCreator;
import dev.lockstep.settings.Keyword;

/** How a transaction ended. */
public enum Outcome implements Keyword {
    COMMITTED,
    ROLLED_BACK,
    FAILED;

    @JsonCreator
    public static Outcome parse(String text) {
        return Keyword.parse("outcome", values(), text);
    }
}
