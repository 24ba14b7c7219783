package dev.lockstep.api;

import com.fasterxml.jackson.annotation.JsonAlias;
import org.jspecify.annotations.Nullable;

/**
 * The body of an addition.
 *
 * @param add 1 if left out
 * @param strategy for requests that do not name it in the query
 */
public record AdditionInput(
        @JsonAlias("amount") @Nullable Long add, @Nullable Strategy strategy) {}
