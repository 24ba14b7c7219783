package com.example.bank;

import jakarta.persistence.CascadeType;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import jakarta.persistence.OneToMany;
import java.util.ArrayList;
import java.util.List;

@Entity
class Account {
    @Id
    @GeneratedValue
    Long id;

    int balance;
    boolean billed;

    @OneToMany(mappedBy = "account", cascade = CascadeType.ALL)
    List<Card> cards = new ArrayList<>();
}
