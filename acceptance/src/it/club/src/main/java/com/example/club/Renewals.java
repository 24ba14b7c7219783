package com.example.club;

import io.quarkus.arc.Unremovable;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.Produces;

/** A producer makes it. */
public interface Renewals {
    int renew(long id);

    class Producer {
        /** A bean with no class. */
        @Produces
        @Unremovable
        int months() {
            return 12;
        }

        @Produces
        @ApplicationScoped
        Renewals renewals() {
            return id ->
                    QuarkusTransaction.requiringNew().call(() -> Member.update("welcomed = false where id = ?1", id));
        }
    }
}
