package dev.lockstep.service.item;

import dev.lockstep.api.Addition;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Strategy;
import dev.lockstep.entity.Item;
import dev.lockstep.service.transaction.Committed;
import dev.lockstep.service.transaction.Retry;
import dev.lockstep.service.transaction.TransactionFailedException;
import dev.lockstep.service.transaction.TransactionOptions;
import dev.lockstep.service.transaction.Transactions;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Adds to an item's amount, in each of the ways that a {@link Strategy} names. */
@Singleton
class Additions {
    /** One request: what to add to which item, after working for how long between the read and the write. */
    record Order(Versioning versioning, long id, long addend, Duration hold) {}

    private static final String OUT_OF_RANGE = "22003";

    private final Transactions transactions;
    private final Items items;
    private final EntityManager entities;
    private final Map<Integer, Retry> retries = new ConcurrentHashMap<>();

    Additions(Transactions transactions, Items items, EntityManager entities) {
        this.transactions = transactions;
        this.items = items;
        this.entities = entities;
    }

    Addition add(Strategy strategy, Order order, TransactionOptions options, int attempts) {
        strategy.objectionTo(order.versioning()).ifPresent(objection -> {
            throw new InputException(objection);
        });
        Retry retry = retries.computeIfAbsent(attempts, Retry::new);
        Committed<Optional<ItemView>> done = switch (strategy) {
            case NONE -> readAndWrite(order, options, LockModeType.NONE);
            case OPTIMISTIC -> retry.run(() -> readAndWrite(order, options, LockModeType.NONE));
            case SERIALIZABLE ->
                retry.run(() -> readAndWrite(order, options.at(Isolation.SERIALIZABLE), LockModeType.NONE));
            // A lock and an UPDATE can meet a snapshot conflict too, above read-committed.
            case PESSIMISTIC -> retry.run(() -> readAndWrite(order, options, LockModeType.PESSIMISTIC_WRITE));
            case ATOMIC -> retry.run(() -> updateInPlace(order, options));
        };
        return new Addition(
                strategy, done.attempts(), done.isolation(), done.value().orElse(null));
    }

    private Committed<Optional<ItemView>> readAndWrite(Order order, TransactionOptions options, LockModeType lock) {
        return transactions
                .run(options, connection -> {
                    Item item = items.find(order.versioning(), order.id(), lock);
                    Hold.forDuration(order.hold());
                    ItemValues.add(item, order.addend());
                    return item;
                })
                .map(item -> Optional.of(ItemValues.view(item)));
    }

    private Committed<Optional<ItemView>> updateInPlace(Order order, TransactionOptions options) {
        // A bulk update leaves the version alone unless it says "versioned", and optimistic writers would not notice
        // it.
        String update = (order.versioning() == Versioning.NONE ? "update " : "update versioned ")
                + Item.classFor(order.versioning()).getSimpleName()
                + " set amount = amount + :addend where id = :id";
        try {
            return transactions.run(options, connection -> {
                Hold.forDuration(order.hold());
                int rows = entities.createQuery(update)
                        .setParameter("addend", order.addend())
                        .setParameter("id", order.id())
                        .executeUpdate();
                if (rows == 0) {
                    throw ItemValues.missing(order.versioning(), order.id());
                }
                return Optional.empty();
            });
        } catch (TransactionFailedException failed) {
            throw OUT_OF_RANGE.equals(failed.failure().sqlState()) ? ItemValues.overflow(order.addend()) : failed;
        }
    }
}
