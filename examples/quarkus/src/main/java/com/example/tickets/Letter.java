package com.example.tickets;

import io.quarkus.hibernate.orm.panache.PanacheEntity;
import jakarta.persistence.Entity;

/** A mail in the outbox. */
@Entity
public class Letter extends PanacheEntity {
    public String address = "";
    public String text = "";
}
