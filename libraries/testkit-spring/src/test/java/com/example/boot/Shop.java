package com.example.boot;

import static java.util.Objects.requireNonNullElse;

import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.persistence.PersistenceContext;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.Async;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.event.TransactionalEventListener;

@Service
class Shop {
    record Added(long id) {}

    record Committed(long id) {}

    @PersistenceContext
    private EntityManager entities;

    @Autowired
    private ApplicationEventPublisher events;

    @Autowired
    private Gateway gateway;

    @Transactional
    public void add(long id, Runnable inside) {
        Item item = new Item();
        item.id = id;
        entities.persist(item);
        inside.run();
    }

    @Transactional
    public void addAndPublish(long id, Object event) {
        add(id, () -> events.publishEvent(event));
    }

    @Async
    @EventListener
    public void on(Added added) {
        price(added.id());
    }

    @Async
    @TransactionalEventListener
    public void on(Committed committed) {
        price(committed.id());
    }

    @Async
    @Transactional
    public CompletableFuture<Integer> raiseLater(long id) {
        return CompletableFuture.completedFuture(++entities.find(Item.class, id, LockModeType.PESSIMISTIC_WRITE).price);
    }

    @Async("pool")
    public void priceLater(long id) {
        price(id);
    }

    public int price(long id) {
        return Optional.ofNullable(entities.find(Item.class, id)).orElseThrow().price;
    }

    @Cacheable("prices")
    public int cachedPrice(long id) {
        return price(id);
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public int lockedPrice(long id) {
        return price(id);
    }

    /** Only the cache keeps it from charging again. */
    @Cacheable("prices")
    public int chargeOnce(long id) {
        int price = price(id);
        gateway.charge(id, price);
        return price;
    }

    @CacheEvict("prices")
    public void evict(long id) {}

    @Transactional
    public void raise(long id) {
        entities.find(Item.class, id).price++;
    }

    @Transactional
    public void pay(long id, boolean claimFirst) {
        Item item = entities.find(Item.class, id);
        if (!item.paid) {
            item.paid = true;
            if (claimFirst) {
                entities.flush();
            }
            gateway.charge(id, item.price);
        }
    }

    @Transactional
    public String label(boolean strict, String newText) {
        if (strict) {
            StrictLabel label = entities.find(StrictLabel.class, 1);
            label.text = requireNonNullElse(newText, label.text);
            return label.text;
        }
        LooseLabel label = entities.find(LooseLabel.class, 1);
        label.text = requireNonNullElse(newText, label.text);
        return label.text;
    }
}
