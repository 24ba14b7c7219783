package com.example.shop;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;

@Entity
class Invoice {
    @Id
    long id;

    int amount;
    boolean paid;

    @Version
    int version;
}
