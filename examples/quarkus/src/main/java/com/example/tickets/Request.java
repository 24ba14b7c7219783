package com.example.tickets;

import io.quarkus.hibernate.orm.panache.PanacheEntityBase;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** A request that has been served. */
@Entity
public class Request extends PanacheEntityBase {
    @Id
    public String idempotencyKey = "";
}
