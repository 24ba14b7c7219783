package com.example.shop;

import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Registration {
    private final Customers customers;

    Registration(Customers customers) {
        this.customers = customers;
    }

    /** Bug: two requests can both find nobody, and the second insert fails. */
    @Transactional
    public long findOrCreate(String email) {
        return customers.findByEmail(email).orElseGet(() -> create(email)).id;
    }

    private Customer create(String email) {
        Customer customer = new Customer();
        customer.email = email;
        return customers.save(customer);
    }

    /** Fix: the unique key decides, and the loser reads the winner's row. */
    @Transactional
    public long createOrFind(String email) {
        customers.insertUnlessPresent(email);
        return customers.findByEmail(email).orElseThrow().id;
    }
}
