package dev.lockstep.service.transaction;

import dev.lockstep.settings.Isolation;
import java.util.function.Function;

/**
 * The result of a transaction that committed.
 *
 * @param isolation the level that the server confirmed
 */
public record Committed<T>(T value, Isolation isolation, int attempts) {
    public <R> Committed<R> map(Function<T, R> mapping) {
        return new Committed<>(mapping.apply(value), isolation, attempts);
    }
}
