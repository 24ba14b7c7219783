package com.example.shop;

import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Instalments {
    private final Invoices invoices;
    private final JdbcClient jdbc;

    Instalments(Invoices invoices, JdbcClient jdbc) {
        this.invoices = invoices;
        this.jdbc = jdbc;
    }

    /** Bug: a client that never hears of the commit sends the request again, and pays twice. */
    @Transactional
    public void pay(long id, int amount) {
        invoices.findById(id).orElseThrow().amount -= amount;
    }

    /** Fix: the key is committed with the payment, so the retry finds it. */
    @Transactional
    public void payOnce(String key, long id, int amount) {
        if (jdbc.sql("insert into request values (?) on conflict do nothing")
                        .param(key)
                        .update()
                == 1) {
            pay(id, amount);
        }
    }
}
