package dev.lockstep.api;

import org.jspecify.annotations.Nullable;

/** New data for an item, an amount to add to it, or both. */
public record ItemChange(@Nullable String data, @Nullable Long add) {}
