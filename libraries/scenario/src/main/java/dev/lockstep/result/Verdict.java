package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonCreator;
import dev.lockstep.settings.Keyword;

/** Whether some serial order sees the same values and leaves the same rows. */
public enum Verdict implements Keyword {
    SAFE,
    ANOMALY;

    @JsonCreator
    public static Verdict parse(String text) {
        return Keyword.parse("verdict", values(), text);
    }
}
