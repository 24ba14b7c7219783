package dev.lockstep.core.locks;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lock that was waited for, with each part null where the server does not tell it.
 *
 * @param text all of it in words, with the waiter as their subject
 */
public record Lock(
        @Nullable String table,
        @Nullable String index,
        @Nullable String mode,
        String kind,
        @Nullable String key,
        List<String> heldBy,
        String text) {}
