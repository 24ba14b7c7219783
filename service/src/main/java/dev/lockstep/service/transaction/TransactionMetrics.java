package dev.lockstep.service.transaction;

import dev.lockstep.settings.Isolation;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Counts the item routes' transactions as {@code lockstep_transactions_total}. */
@Singleton
class TransactionMetrics {
    private record Labels(@Nullable Isolation isolation, String outcome) {}

    private final MeterRegistry registry;
    private final Map<Labels, Counter> counters = new ConcurrentHashMap<>();

    TransactionMetrics(MeterRegistry registry) {
        this.registry = registry;
    }

    void count(@Nullable Isolation isolation, String outcome) {
        counters.computeIfAbsent(
                        new Labels(isolation, outcome),
                        labels -> Counter.builder("lockstep.transactions")
                                .description("Transactions of the item routes")
                                .tag("isolation", isolation == null ? "unknown" : isolation.keyword())
                                .tag("outcome", outcome)
                                .register(registry))
                .increment();
    }
}
