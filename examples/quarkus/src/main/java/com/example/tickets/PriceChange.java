package com.example.tickets;

import io.quarkus.hibernate.orm.panache.PanacheEntity;
import jakarta.persistence.Entity;
import jakarta.persistence.ManyToOne;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

@Entity
public class PriceChange extends PanacheEntity {
    @ManyToOne
    public @Nullable Concert concert;

    public int price;
    public Instant requested = Instant.now();
}
