package com.example.shop;

import org.springframework.stereotype.Component;

/** Stands for the client of a mail server. The tests mock it. */
@Component
class Mailer {
    void send(String address, String text) {
        System.out.println("To " + address + ": " + text);
    }
}
