package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
class Likes {
    @Transactional
    void add(long id) {
        Concert.<Concert>findById(id).likes++;
        Concert.flush();
    }
}
