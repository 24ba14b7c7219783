package dev.lockstep.service.transaction;

import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeExecutor;
import dev.failsafe.RetryPolicy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Runs a whole transaction again when it has lost a race. Each attempt is a new JTA transaction, and so has a fresh
 * persistence context. A commit whose outcome is unknown is a {@code DatabaseException}, which is never retried: it may
 * have been applied.
 */
public final class Retry {
    public static final int DEFAULT_ATTEMPTS = 10;
    public static final int MOST_ATTEMPTS = 100;

    private final FailsafeExecutor<Object> failsafe;

    public Retry(int attempts) {
        failsafe = Failsafe.with(RetryPolicy.builder()
                .handleIf(failure -> failure instanceof TransactionFailedException failed
                        && failed.failure().kind().retryable())
                .withMaxAttempts(attempts)
                // Without jitter, the losers of one race would all meet again in the next.
                .withBackoff(Duration.ofMillis(2), Duration.ofMillis(200))
                .withJitter(0.9)
                .build());
    }

    public <T> Committed<T> run(Supplier<Committed<T>> transaction) {
        List<TransactionFailedException> failures = new ArrayList<>();
        try {
            Committed<T> last = failsafe.get(() -> {
                try {
                    return transaction.get();
                } catch (TransactionFailedException failed) {
                    failures.add(failed);
                    throw failed;
                }
            });
            return new Committed<>(last.value(), last.isolation(), failures.size() + 1);
        } catch (TransactionFailedException last) {
            var gaveUp = new TransactionFailedException(last.failure(), last.getCause(), failures.size());
            failures.subList(0, failures.size() - 1).forEach(gaveUp::addSuppressed);
            throw gaveUp;
        }
    }
}
