package com.example.club;

import io.quarkus.hibernate.orm.panache.PanacheEntity;
import jakarta.persistence.Entity;

@Entity
public class Member extends PanacheEntity {
    public String email = "";
    public int points;
    public boolean welcomed;
}
