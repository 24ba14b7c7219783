package dev.lockstep.testkit.internal.limits;

import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.stack.CallSite;
import org.jspecify.annotations.Nullable;

/** A race that can prove nothing. The message says why, and what to do. */
public final class RaceException extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    public RaceException(String message) {
        this(message, null);
    }

    /** The cause is only ever one that the user's own code threw. */
    public RaceException(String message, @Nullable Throwable cause) {
        super(Secrets.redact(message), cause);
        setStackTrace(CallSite.withoutKit(getStackTrace()));
    }
}
