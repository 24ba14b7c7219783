package com.example.bank;

import jakarta.persistence.EntityManager;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/** Each method that reads a balance can lose an update. */
@Service
@Transactional
class Wallet {
    private final EntityManager entities;
    private final JdbcTemplate jdbc;

    Wallet(EntityManager entities, JdbcTemplate jdbc) {
        this.entities = entities;
        this.jdbc = jdbc;
    }

    void withdraw(long id, int amount) {
        Account account = entities.find(Account.class, id);
        if (account.balance >= amount) {
            account.balance -= amount;
        }
    }

    void addInterest(long id) {
        int balance = jdbc.queryForObject("select balance from account where id = ?", Integer.class, id);
        jdbc.update("update account set balance = ? where id = ? and not billed", balance + 1, id);
    }

    void close(Account managed) {
        managed.billed = true;
    }

    @Transactional(propagation = Propagation.REQUIRES_NEW)
    void audit() {
        entities.persist(new Member());
    }

    void halve(long id) {
        Account account = entities.find(Account.class, id);
        if (account != null) {
            account.balance /= 2;
        }
    }

    void increase(long id) {
        jdbc.update("call increase(?)", id);
    }

    void negate(long id) {
        entities.find(Account.class, id).balance *= -1;
    }
}
