package dev.lockstep.service.transaction;

import dev.lockstep.result.Failure;
import org.jspecify.annotations.Nullable;

/** A transaction that the database or Hibernate refused, and that is rolled back. */
public class TransactionFailedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final transient Failure failure;
    private final int attempts;

    TransactionFailedException(Failure failure, @Nullable Throwable cause, int attempts) {
        super(failure.kind().keyword() + ": " + failure.message(), cause, true, false);
        this.failure = failure;
        this.attempts = attempts;
    }

    public Failure failure() {
        return failure;
    }

    public int attempts() {
        return attempts;
    }
}
