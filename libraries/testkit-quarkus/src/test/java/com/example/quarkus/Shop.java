package com.example.quarkus;

import static java.util.Objects.requireNonNullElse;

import io.quarkus.cache.CacheInvalidate;
import io.quarkus.cache.CacheResult;
import io.quarkus.scheduler.Scheduled;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Event;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.transaction.Transactional;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import org.eclipse.microprofile.context.ManagedExecutor;

@ApplicationScoped
class Shop {
    static final BlockingQueue<Integer> TICKS = new LinkedBlockingQueue<>();

    record Added(long id) {}

    @Inject
    EntityManager entities;

    @Inject
    Event<Added> events;

    @Inject
    Gateway gateway;

    private final ManagedExecutor limited =
            ManagedExecutor.builder().maxAsync(1).propagated().build();

    Executor limited() {
        return limited;
    }

    @Transactional
    void add(long id, Runnable inside) {
        Item item = new Item();
        item.id = id;
        entities.persist(item);
        inside.run();
    }

    void announce(long id) {
        events.fireAsync(new Added(id));
    }

    void on(@ObservesAsync Added added) {
        price(added.id());
    }

    @Transactional
    int price(long id) {
        return Optional.ofNullable(entities.find(Item.class, id)).orElseThrow().price;
    }

    @CacheResult(cacheName = "prices")
    int cachedPrice(long id) {
        return price(id);
    }

    @CacheInvalidate(cacheName = "prices")
    void evict(long id) {}

    @Transactional
    int raise(long id) {
        return ++entities.find(Item.class, id, LockModeType.PESSIMISTIC_WRITE).price;
    }

    @Transactional
    void pay(long id, boolean claimFirst) {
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
    String label(String newText) {
        Label label = entities.find(Label.class, 1);
        label.text = requireNonNullElse(newText, label.text);
        return label.text;
    }

    @Transactional
    int queriedPrice() {
        return entities.createQuery("select price from Item where id = 1", Integer.class)
                .setHint("org.hibernate.cacheable", true)
                .getSingleResult();
    }

    @Transactional
    int sql(String statement) {
        return entities.createNativeQuery(statement).executeUpdate();
    }

    @Scheduled(every = "1s")
    void tick() {
        TICKS.add(sql("update Item set version = version + 1 where id = 9"));
    }
}
