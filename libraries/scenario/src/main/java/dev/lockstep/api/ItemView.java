package dev.lockstep.api;

import org.jspecify.annotations.Nullable;

/**
 * An item at one moment.
 *
 * @param id null until a new item is saved
 * @param version a number, an ISO 8601 instant, or null
 */
public record ItemView(
        @Nullable Long id,
        String data,
        long amount,
        @Nullable Object version) {}
