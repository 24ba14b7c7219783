package com.example.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;

@Entity
class Card {
    @Id
    @GeneratedValue
    Long id;

    @ManyToOne
    Account account;
}
