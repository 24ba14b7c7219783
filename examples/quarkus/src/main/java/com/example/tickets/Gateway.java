package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;

/** Stands for the client of a payment provider. The tests mock it. */
@ApplicationScoped
public class Gateway {
    public void charge(long booking, int amount) {
        System.out.println("Charged " + amount + " for booking " + booking);
    }
}
