package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;

/** Stands for the client of a mail server. The tests mock it. */
@ApplicationScoped
public class Mailer {
    public void send(String address, String text) {
        System.out.println("To " + address + ": " + text);
    }
}
