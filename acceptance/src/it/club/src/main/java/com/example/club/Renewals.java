package com.example.club;

import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.Produces;

/** A producer makes it. */
public interface Renewals {
    int renew(long id);

    class Producer {
        @Produces
        @ApplicationScoped
        Renewals renewals() {
            return id ->
                    QuarkusTransaction.requiringNew().call(() -> Member.update("welcomed = false where id = ?1", id));
        }
    }
}
