package dev.lockstep.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import org.jspecify.annotations.Nullable;

/**
 * An error, as RFC 9457 gives it.
 *
 * @param line the line of the scenario that is at fault
 * @param kind why a transaction failed
 * @param trace what a failed read-modify-write had done
 * @param attempts how often a transaction was tried
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Problem(
        String type,
        String title,
        int status,
        String detail,
        @Nullable Integer line,
        @Nullable FailureKind kind,
        @Nullable Failure failure,
        @Nullable Trace trace,
        @Nullable Integer attempts) {
    public static final String MEDIA_TYPE = "application/problem+json";

    /** The type of a request that was turned away before it did anything, and can be sent again. */
    public static final String BUSY = "urn:lockstep:busy";

    public static Problem busy(int status, String detail) {
        return new Problem(BUSY, "Busy", status, detail, null, null, null, null, null);
    }

    public static Problem of(int status, String title, String detail) {
        return new Problem("about:blank", title, status, detail, null, null, null, null, null);
    }

    public Problem atLine(int place) {
        return new Problem(type, title, status, detail, place > 0 ? place : null, kind, failure, trace, attempts);
    }

    public Problem ofKind(FailureKind cause) {
        return new Problem(type, title, status, detail, line, cause, failure, trace, attempts);
    }

    public Problem causedBy(Failure cause, @Nullable Trace sofar, int tries) {
        return new Problem(type, title, status, detail, line, cause.kind(), cause, sofar, tries);
    }
}
