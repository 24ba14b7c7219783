package com.example.quarkus;

import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class Gateway {
    public void charge(long item, int amount) {}
}
