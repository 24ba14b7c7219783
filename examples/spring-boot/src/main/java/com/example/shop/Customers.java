package com.example.shop;

import java.util.Optional;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;

interface Customers extends JpaRepository<Customer, Long> {
    Optional<Customer> findByEmail(String email);

    @Modifying
    @Query(
            nativeQuery = true,
            value = "insert into customer (email, joined) values (:email, now()) on conflict do nothing")
    void insertUnlessPresent(String email);
}
