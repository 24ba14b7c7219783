package dev.lockstep.api;

import org.jspecify.annotations.Nullable;

/** What a client may write. It has no version, so a version in a request cannot reach an entity. */
public record ItemInput(@Nullable String data, @Nullable Long amount) {}
