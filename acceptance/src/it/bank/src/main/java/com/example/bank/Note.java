package com.example.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;

@Entity
class Note {
    @Id
    Long id;

    int edits;

    @Version
    Integer version;
}
