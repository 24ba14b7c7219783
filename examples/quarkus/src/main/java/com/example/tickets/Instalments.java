package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
class Instalments {
    /** Bug: a client that never hears of the commit sends the request again, and pays twice. */
    @Transactional
    void pay(long id, int amount) {
        Booking.<Booking>findById(id).amount -= amount;
    }

    /** Fix: the key is committed with the payment, so the retry finds it. */
    @Transactional
    void payOnce(String key, long id, int amount) {
        if (Request.findById(key) == null) {
            Request request = new Request();
            request.idempotencyKey = key;
            request.persist();
            pay(id, amount);
        }
    }
}
