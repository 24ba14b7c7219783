package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
class Payments {
    private final Gateway gateway;

    Payments(Gateway gateway) {
        this.gateway = gateway;
    }

    /** Bug: the version is checked at the commit. That saves the row, and by then both callers have charged the card. */
    @Transactional
    void pay(long id) {
        Booking booking = Booking.findById(id);
        if (!booking.paid) {
            booking.paid = true;
            gateway.charge(id, booking.amount);
        }
    }

    /** Fix: the flush checks the version and locks the row before the card is charged. */
    @Transactional
    void claimAndPay(long id) {
        Booking booking = Booking.findById(id);
        if (!booking.paid) {
            booking.paid = true;
            Booking.flush();
            gateway.charge(id, booking.amount);
        }
    }
}
