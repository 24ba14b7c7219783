package com.example.shop;

import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Warehouse {
    private final Products products;

    Warehouse(Products products) {
        this.products = products;
    }

    /** Bug: Hibernate flushes in the order of loading, so two callers can lock in opposite orders. */
    @Transactional
    public void restock(long first, long second, int stock) {
        products.findById(first).orElseThrow().stock = stock;
        products.findById(second).orElseThrow().stock = stock;
    }

    /** Fix: everybody loads, and so updates, by id. {@code hibernate.order_updates=true} does the same everywhere. */
    @Transactional
    public void restockInOrder(long first, long second, int stock) {
        restock(Math.min(first, second), Math.max(first, second), stock);
    }
}
