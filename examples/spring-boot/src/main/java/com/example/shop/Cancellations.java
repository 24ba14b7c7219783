package com.example.shop;

import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

@Service
public class Cancellations {
    record Letter(String address, String text) {}

    private final Invoices invoices;
    private final Mailer mailer;
    private final JdbcClient jdbc;
    private final TransactionTemplate transaction;

    Cancellations(Invoices invoices, Mailer mailer, JdbcClient jdbc, TransactionTemplate transaction) {
        this.invoices = invoices;
        this.mailer = mailer;
        this.jdbc = jdbc;
        this.transaction = transaction;
    }

    /** Bug: if the process dies after the commit, nobody ever sends the mail. */
    public void cancel(long id, String address) {
        transaction.executeWithoutResult(status -> invoices.deleteById(id));
        mailer.send(address, "Invoice " + id + " is cancelled.");
    }

    /** Fix: the mail is committed with the change, and the relay sends it. */
    @Transactional
    public void cancelWithOutbox(long id, String address) {
        invoices.deleteById(id);
        jdbc.sql("insert into outbox (address, text) values (?, ?)")
                .params(address, "Invoice " + id + " is cancelled.")
                .update();
    }

    /** It can send a mail twice, and never loses one. */
    @Transactional
    public int relay() {
        List<Letter> due = jdbc.sql("delete from outbox returning address, text")
                .query(Letter.class)
                .list();
        due.forEach(letter -> mailer.send(letter.address(), letter.text()));
        return due.size();
    }
}
