package com.example.bank;

import org.springframework.data.jpa.repository.JpaRepository;

interface Members extends JpaRepository<Member, Long> {
    boolean existsByEmail(String email);
}
