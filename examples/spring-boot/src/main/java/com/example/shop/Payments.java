package com.example.shop;

import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Payments {
    private final Invoices invoices;
    private final Gateway gateway;

    Payments(Invoices invoices, Gateway gateway) {
        this.invoices = invoices;
        this.gateway = gateway;
    }

    /** Bug: the version is checked at the commit. That saves the row, and by then both callers have charged the card. */
    @Transactional
    public void pay(long id) {
        Invoice invoice = invoices.findById(id).orElseThrow();
        if (!invoice.paid) {
            invoice.paid = true;
            gateway.charge(id, invoice.amount);
        }
    }

    /** Fix: the flush checks the version and locks the row before the card is charged. */
    @Transactional
    public void claimAndPay(long id) {
        Invoice invoice = invoices.findById(id).orElseThrow();
        if (!invoice.paid) {
            invoice.paid = true;
            invoices.flush();
            gateway.charge(id, invoice.amount);
        }
    }
}
