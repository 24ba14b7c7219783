package com.example.tickets;

import io.quarkus.hibernate.orm.panache.PanacheEntity;
import jakarta.persistence.Entity;
import jakarta.persistence.Version;

@Entity
public class Concert extends PanacheEntity {
    public int likes;
    public int price;

    @Version
    public int version;
}
