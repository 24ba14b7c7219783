package com.example.boot;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;

@Entity
class Item {
    @Id
    long id;

    int price;
    boolean paid;

    @Version
    int version;
}
