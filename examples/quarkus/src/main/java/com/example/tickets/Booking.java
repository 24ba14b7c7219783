package com.example.tickets;

import io.quarkus.hibernate.orm.panache.PanacheEntity;
import jakarta.persistence.Entity;
import jakarta.persistence.Version;

@Entity
public class Booking extends PanacheEntity {
    public String email = "";
    public int amount;
    public boolean paid;

    @Version
    public int version;
}
