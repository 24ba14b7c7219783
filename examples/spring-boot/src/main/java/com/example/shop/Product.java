package com.example.shop;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

@Entity
class Product {
    @Id
    long id;

    int stock;

    boolean sellOne() {
        if (stock == 0) {
            return false;
        }
        stock--;
        return true;
    }
}
