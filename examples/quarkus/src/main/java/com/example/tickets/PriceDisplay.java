package com.example.tickets;

import io.quarkus.cache.Cache;
import io.quarkus.cache.CacheName;
import io.quarkus.cache.CacheResult;
import io.quarkus.cache.CaffeineCache;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.context.ApplicationScoped;
import java.util.concurrent.CompletableFuture;

@ApplicationScoped
class PriceDisplay {
    private final CaffeineCache prices;

    PriceDisplay(@CacheName("prices") Cache prices) {
        this.prices = prices.as(CaffeineCache.class);
    }

    /** It evicts after the commit, as it should. */
    void change(long id, int price) {
        QuarkusTransaction.requiringNew().run(() -> Concert.update("price = ?1 where id = ?2", price, id));
        prices.invalidate(id).await().indefinitely();
    }

    /** Bug: a change can commit and evict between this read and its put, and the old price then stays. */
    int price(long id) {
        CompletableFuture<Integer> price = prices.getIfPresent(id);
        if (price == null) {
            price = CompletableFuture.completedFuture(load(id));
            prices.put(id, price);
        }
        return price.join();
    }

    /** Fix: the entry is there before the read begins, so an eviction takes it out. */
    @CacheResult(cacheName = "prices")
    int loadedPrice(long id) {
        return load(id);
    }

    private static int load(long id) {
        return QuarkusTransaction.requiringNew().call(() -> Concert.<Concert>findById(id).price);
    }
}
