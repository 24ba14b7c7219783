package dev.lockstep.api;

import dev.lockstep.settings.Isolation;
import org.jspecify.annotations.Nullable;

/**
 * A committed addition.
 *
 * @param item the item as committed; null for {@code atomic}, which never reads it
 */
public record Addition(
        Strategy strategy,
        int attempts,
        Isolation isolation,
        @Nullable ItemView item) {}
