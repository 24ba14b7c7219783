package com.example.shop;

import org.springframework.stereotype.Component;

/** Stands for the client of a payment provider. The tests mock it. */
@Component
class Gateway {
    void charge(long invoice, int amount) {
        System.out.println("Charged " + amount + " for invoice " + invoice);
    }
}
