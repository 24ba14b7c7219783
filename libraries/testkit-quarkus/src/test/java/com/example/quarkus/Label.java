package com.example.quarkus;

import jakarta.persistence.Cacheable;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;

@Entity
@Cacheable
public class Label {
    @Id
    public long id;

    public String text;
}
