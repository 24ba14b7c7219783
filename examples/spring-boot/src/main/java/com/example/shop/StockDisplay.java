package com.example.shop;

import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
public class StockDisplay {
    private final Products products;
    private final Shop shop;

    StockDisplay(Products products, Shop shop) {
        this.products = products;
        this.shop = shop;
    }

    /** It evicts after the commit, as it should. */
    @CacheEvict("stock")
    public boolean sell(long id) {
        return shop.buyWithLock(id);
    }

    /** Bug: a sale can commit and evict between this read and its put, and the old value then stays. */
    @Cacheable("stock")
    public int stock(long id) {
        return products.findById(id).orElseThrow().stock;
    }

    /** Fix: the value is loaded under the cache's lock, so an eviction waits for the put. */
    @Cacheable(cacheNames = "stock", sync = true)
    public int stockUnderLock(long id) {
        return products.findById(id).orElseThrow().stock;
    }
}
