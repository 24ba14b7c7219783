package com.example.tickets;

import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.LockModeType;
import jakarta.transaction.Transactional;
import java.util.List;

@ApplicationScoped
class Cancellations {
    private final Mailer mailer;

    Cancellations(Mailer mailer) {
        this.mailer = mailer;
    }

    /** Bug: if the process dies after the commit, nobody ever sends the mail. */
    void cancel(long id, String address) {
        QuarkusTransaction.requiringNew().run(() -> Booking.deleteById(id));
        mailer.send(address, "Your booking is cancelled.");
    }

    /** Fix: the mail is committed with the change, and the relay sends it. */
    @Transactional
    void cancelWithOutbox(long id, String address) {
        Booking.deleteById(id);
        Letter letter = new Letter();
        letter.address = address;
        letter.text = "Your booking is cancelled.";
        letter.persist();
    }

    /** It can send a mail twice, and never loses one. */
    @Transactional
    int relay() {
        List<Letter> due = Letter.<Letter>findAll()
                .withLock(LockModeType.PESSIMISTIC_WRITE)
                .list();
        for (Letter letter : due) {
            mailer.send(letter.address, letter.text);
            letter.delete();
        }
        return due.size();
    }
}
