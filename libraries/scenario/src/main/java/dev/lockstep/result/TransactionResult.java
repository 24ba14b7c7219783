package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.Isolation;
import org.jspecify.annotations.Nullable;

/**
 * How a unit of work ended: the outcome of its last transaction.
 *
 * @param waited whether the server reported any of its steps as waiting for a lock
 * @param open whether the scenario left it open, so that Lockstep rolled it back
 */
public record TransactionResult(
        Outcome outcome,
        boolean waited,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Failure failure,
        @Nullable Isolation isolation,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean open) {

    /** The kind of its failure, or else its outcome. */
    public String ending() {
        return failure == null ? outcome.keyword() : failure.kind().keyword();
    }
}
