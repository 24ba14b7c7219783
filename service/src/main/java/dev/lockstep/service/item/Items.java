package dev.lockstep.service.item;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.ItemInput;
import dev.lockstep.api.ItemPage;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Problem;
import dev.lockstep.entity.Item;
import dev.lockstep.result.FailureKind;
import dev.lockstep.service.http.Problems;
import dev.lockstep.service.http.RefusedException;
import dev.lockstep.service.transaction.Committed;
import dev.lockstep.service.transaction.TransactionFailedException;
import dev.lockstep.service.transaction.TransactionOptions;
import dev.lockstep.service.transaction.Transactions;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Creates, reads, replaces and deletes the stored items, each in a transaction of its own. */
@Singleton
class Items {
    private final Transactions transactions;
    private final EntityManager entities;

    Items(Transactions transactions, EntityManager entities) {
        this.transactions = transactions;
        this.entities = entities;
    }

    Committed<ItemView> create(Versioning versioning, ItemInput input, TransactionOptions options) {
        Item item = Item.create(versioning);
        write(input).accept(item);
        return transactions
                .run(options, connection -> {
                    item.persist();
                    return item;
                })
                .map(ItemValues::view);
    }

    Committed<ItemView> get(Versioning versioning, long id, TransactionOptions options) {
        return transactions.run(options, connection -> ItemValues.view(find(versioning, id, LockModeType.NONE)));
    }

    Committed<ItemPage> page(Versioning versioning, int page, int size, TransactionOptions options) {
        String from = "from " + Item.classFor(versioning).getSimpleName();
        return transactions.run(options, connection -> {
            List<ItemView> items = entities
                    .createQuery(from + " order by id", Item.class)
                    .setFirstResult(page * size)
                    .setMaxResults(size)
                    .getResultList()
                    .stream()
                    .map(ItemValues::view)
                    .toList();
            return new ItemPage(
                    items,
                    page,
                    size,
                    entities.createQuery("select count(*) " + from, Long.class).getSingleResult());
        });
    }

    Committed<ItemView> replace(
            Versioning versioning, long id, ItemInput input, Optional<IfMatch> condition, TransactionOptions options) {
        return change(versioning, id, condition, options, write(input));
    }

    Committed<ItemView> delete(
            Versioning versioning, long id, Optional<IfMatch> condition, TransactionOptions options) {
        return change(versioning, id, condition, options, Item::delete);
    }

    /**
     * Compares the client's ETag with the row that was just read. Hibernate's version check covers the time from there to
     * the commit; where there is no version, a lock does.
     */
    private Committed<ItemView> change(
            Versioning versioning,
            long id,
            Optional<IfMatch> condition,
            TransactionOptions options,
            Consumer<Item> change) {
        boolean versioned = versioning != Versioning.NONE;
        boolean exact = condition.filter(header -> !header.any()).isPresent();
        LockModeType lock = exact && !versioned ? LockModeType.PESSIMISTIC_WRITE : LockModeType.NONE;
        try {
            return transactions
                    .run(options, connection -> {
                        Item item = find(versioning, id, lock);
                        if (versioned && condition.isEmpty()) {
                            throw new RefusedException(
                                    428,
                                    "Precondition Required",
                                    "a versioned item needs If-Match with the ETag that you read");
                        }
                        condition.ifPresent(header -> require(header, ItemValues.view(item)));
                        change.accept(item);
                        return item;
                    })
                    // After the commit, because the version changes at flush.
                    .map(ItemValues::view);
        } catch (TransactionFailedException failed) {
            FailureKind kind = failed.failure().kind();
            boolean overtaken = kind == FailureKind.STALE_VERSION || kind == FailureKind.SNAPSHOT_CONFLICT;
            throw exact && overtaken ? new RefusedException(Problems.conflict(412, failed, null)) : failed;
        }
    }

    private static void require(IfMatch condition, ItemView current) {
        if (!condition.matches(current)) {
            String detail = "If-Match does not match the item, whose ETag is now " + IfMatch.tagOf(current);
            throw new RefusedException(
                    Problem.of(412, "Precondition Failed", detail).ofKind(FailureKind.STALE_VERSION));
        }
    }

    private static Consumer<Item> write(ItemInput input) {
        String data = ItemValues.data(input.data());
        return item -> {
            item.setData(data);
            item.setAmount(requireNonNullElse(input.amount(), 0L));
        };
    }

    Item find(Versioning versioning, long id, LockModeType lock) {
        Item item = entities.find(Item.classFor(versioning), id, lock);
        if (item == null) {
            throw ItemValues.missing(versioning, id);
        }
        return item;
    }
}
