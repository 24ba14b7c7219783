package com.example.shop;

import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.Async;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.event.TransactionalEventListener;

@Service
public class Welcome {
    record Joining(long customer) {}

    record Joined(long customer) {}

    private final Registration registration;
    private final Customers customers;
    private final ApplicationEventPublisher events;
    private final Mailer mailer;

    Welcome(Registration registration, Customers customers, ApplicationEventPublisher events, Mailer mailer) {
        this.registration = registration;
        this.customers = customers;
        this.events = events;
        this.mailer = mailer;
    }

    @Transactional
    public void join(String email) {
        events.publishEvent(new Joining(registration.createOrFind(email)));
    }

    /** Bug: the listener starts at once, and can look for the customer before the commit. */
    @Async
    @EventListener
    void greet(Joining event) {
        greet(event.customer());
    }

    @Transactional
    public void joinThenGreet(String email) {
        events.publishEvent(new Joined(registration.createOrFind(email)));
    }

    /** Fix: this one starts after the commit. */
    @Async
    @TransactionalEventListener
    void greet(Joined event) {
        greet(event.customer());
    }

    private void greet(long id) {
        customers.findById(id).ifPresent(customer -> mailer.send(customer.email, "Welcome!"));
    }
}
