package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonCreator;
import dev.lockstep.settings.Keyword;

/** Why a transaction failed, whichever exceptions the failure was wrapped in. */
public enum FailureKind implements Keyword {
    STALE_VERSION,
    DEADLOCK,
    SNAPSHOT_CONFLICT,
    LOCK_TIMEOUT,
    DUPLICATE_KEY,
    OTHER;

    /** Whether the transaction is known to be rolled back because it lost a race, which another try can win. */
    public boolean retryable() {
        return this == STALE_VERSION || this == DEADLOCK || this == SNAPSHOT_CONFLICT;
    }

    @JsonCreator
    public static FailureKind parse(String text) {
        return Keyword.parse("kind", values(), text);
    }
}
