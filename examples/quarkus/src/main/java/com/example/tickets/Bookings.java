package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Event;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.enterprise.event.TransactionPhase;
import jakarta.transaction.Transactional;

@ApplicationScoped
class Bookings {
    record Booked(long id) {}

    private final Event<Booked> events;
    private final Mailer mailer;

    Bookings(Event<Booked> events, Mailer mailer) {
        this.events = events;
        this.mailer = mailer;
    }

    /** Bug: the observer starts at once, and can look for the booking before the commit. */
    @Transactional
    void book(String email) {
        events.fireAsync(insert(email));
    }

    /** Fix: the event is passed on after the commit. */
    @Transactional
    void bookThenConfirm(String email) {
        events.fire(insert(email));
    }

    void committed(@Observes(during = TransactionPhase.AFTER_SUCCESS) Booked event) {
        events.fireAsync(event);
    }

    @Transactional
    void confirm(@ObservesAsync Booked event) {
        Booking.<Booking>findByIdOptional(event.id())
                .ifPresent(booking -> mailer.send(booking.email, "You are booked."));
    }

    private static Booked insert(String email) {
        Booking booking = new Booking();
        booking.email = email;
        booking.persist();
        return new Booked(booking.id);
    }
}
