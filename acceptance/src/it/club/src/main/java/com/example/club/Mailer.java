package com.example.club;

import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class Mailer {
    public boolean isUp() {
        return false;
    }

    public void send(String address) {
        throw new UnsupportedOperationException("a test has to mock this");
    }
}
