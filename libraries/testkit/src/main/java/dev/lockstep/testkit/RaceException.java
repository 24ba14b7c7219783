package dev.lockstep.testkit;

import dev.lockstep.home.Secrets;
import org.jspecify.annotations.Nullable;

/** A race that can prove nothing. The message says why, and what to do. */
final class RaceException extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    RaceException(String message) {
        this(message, null);
    }

    /** The cause is only ever one that the user's own code threw. */
    RaceException(String message, @Nullable Throwable cause) {
        super(Secrets.redact(message), cause);
        setStackTrace(CallSite.withoutKit(getStackTrace()));
    }
}
