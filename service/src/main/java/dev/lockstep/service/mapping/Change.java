package dev.lockstep.service.mapping;

import org.jspecify.annotations.Nullable;

/** A step's write to an attribute of an entity in memory, with values as results show them. */
public record Change(
        String entity,
        @Nullable Object id,
        String attribute,
        @Nullable Object before,
        @Nullable Object after) {}
