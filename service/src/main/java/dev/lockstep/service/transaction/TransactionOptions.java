package dev.lockstep.service.transaction;

import dev.lockstep.settings.Isolation;
import org.jspecify.annotations.Nullable;

/** What one transaction runs with. Null is the server's default. */
public record TransactionOptions(
        @Nullable Isolation isolation, @Nullable Boolean snapshotIsolation) {
    public static final TransactionOptions DEFAULTS = new TransactionOptions(null, null);

    public TransactionOptions at(Isolation level) {
        return new TransactionOptions(level, snapshotIsolation);
    }
}
