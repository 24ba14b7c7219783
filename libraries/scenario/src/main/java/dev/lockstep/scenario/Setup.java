package dev.lockstep.scenario;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code schema} or {@code given}: a statement, or a row of an entity.
 *
 * @param subject the statement, or the entity's name
 * @param values the row's attributes; null for a statement
 */
public record Setup(String subject, @Nullable Map<String, @Nullable Object> values, int line) {
    public boolean isSql() {
        return values == null;
    }
}
