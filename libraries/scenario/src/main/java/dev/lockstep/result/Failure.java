package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A failed step or transaction.
 *
 * @param exceptions the cause chain, outermost first
 * @param message what the innermost cause says
 * @param advice what to catch, and whether a retry can help
 * @param deadlock its circle, if the server told it
 * @param failsAlone whether the transaction fails like this with no other beside it
 */
public record Failure(
        FailureKind kind,
        List<String> exceptions,
        @Nullable String sqlState,
        @Nullable Integer vendorCode,
        String message,
        String advice,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Deadlock deadlock,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean failsAlone) {
    public Failure(
            FailureKind kind,
            List<String> exceptions,
            @Nullable String sqlState,
            @Nullable Integer vendorCode,
            String message,
            String advice) {
        this(kind, exceptions, sqlState, vendorCode, message, advice, null, false);
    }

    public Failure in(@Nullable Deadlock circle) {
        return new Failure(kind, exceptions, sqlState, vendorCode, message, advice, circle, failsAlone);
    }

    /** As a failure that is no lost race, with the advice for that. */
    public Failure alone(String instead) {
        return new Failure(kind, exceptions, sqlState, vendorCode, message, instead, deadlock, true);
    }
}
