package dev.lockstep.result;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A failed step or transaction.
 *
 * @param exceptions the cause chain, outermost first
 * @param message what the innermost cause says
 * @param advice what to catch, and whether a retry can help
 */
public record Failure(
        FailureKind kind,
        List<String> exceptions,
        @Nullable String sqlState,
        @Nullable Integer vendorCode,
        String message,
        String advice) {}
