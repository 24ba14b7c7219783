package com.example.shop;

import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

@Service
public class Shop {
    private final Products products;
    private final TransactionTemplate transactions;

    Shop(Products products, TransactionTemplate transactions) {
        this.products = products;
        this.transactions = transactions;
    }

    /** Bug: two buyers can both see the last item. */
    @Transactional
    public boolean buy(long id) {
        return products.findById(id).orElseThrow().sellOne();
    }

    /** Fix: the second buyer reads only after the first has committed. */
    @Transactional
    public boolean buyWithLock(long id) {
        return products.findLockedById(id).orElseThrow().sellOne();
    }

    /** Bug: the proxy commits after the method has left its monitor. */
    @Transactional
    public synchronized boolean buySynchronized(long id) {
        return products.findById(id).orElseThrow().sellOne();
    }

    /** Fix, for a single JVM: the monitor is held until the commit. */
    public synchronized boolean buySynchronizedOutside(long id) {
        return Boolean.TRUE.equals(transactions.execute(
                status -> products.findById(id).orElseThrow().sellOne()));
    }
}
