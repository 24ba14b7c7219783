package com.example.bank;

import jakarta.persistence.EntityManager;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
class Transfers {
    private final EntityManager entities;

    Transfers(EntityManager entities) {
        this.entities = entities;
    }

    /** Two in opposite directions deadlock. */
    @Transactional
    void transfer(long from, long to) {
        add(from, -1);
        add(to, 1);
    }

    /** It needs its caller's transaction. */
    void add(long id, int amount) {
        entities.createQuery("update Account set balance = balance + :amount where id = :id")
                .setParameter("amount", amount)
                .setParameter("id", id)
                .executeUpdate();
    }
}
