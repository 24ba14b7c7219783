package com.example.quarkus;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;

@Entity
public class Item {
    @Id
    public long id;

    public int price;
    public boolean paid;

    @Version
    public int version;
}
