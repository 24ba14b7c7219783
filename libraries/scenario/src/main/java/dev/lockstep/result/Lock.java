package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lock that a step waited for. Each part is null where the server does not tell it.
 *
 * @param kind row, gap, next-key, key, table, metadata, named or transaction
 * @param key the row, or the one after the gap, as SQL would write its key; {@code supremum} for the end of an index
 * @param text all of it in words, with the waiter as their subject
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Lock(
        @Nullable String table,
        @Nullable String index,
        @Nullable String mode,
        String kind,
        @Nullable String key,
        List<String> heldBy,
        String text) {}
