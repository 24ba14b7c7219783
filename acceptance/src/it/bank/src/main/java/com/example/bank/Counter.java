package com.example.bank;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import java.io.IOException;
import org.springframework.http.ResponseEntity;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.multipart.MultipartFile;

/** Each method that says so has a race. */
@RestController
@Transactional
class Counter {
    record Joining(String email) {}

    private final Members members;
    private final EntityManager entities;

    Counter(Members members, EntityManager entities) {
        this.members = members;
        this.entities = entities;
    }

    /** Two can join with one address. */
    @PostMapping("/members")
    ResponseEntity<Long> join(@RequestBody Joining joining) {
        if (members.existsByEmail(joining.email())) {
            return ResponseEntity.status(409).build();
        }
        Member member = new Member();
        member.email = joining.email();
        return ResponseEntity.status(201).body(members.save(member).id);
    }

    /** Hibernate writes all columns, so this loses a new bio. */
    @PostMapping("/members/{id}/name")
    void rename(@PathVariable long id, @RequestParam String name) {
        entities.find(Member.class, id).name = name;
    }

    @PostMapping("/members/{id}/bio")
    void describe(@PathVariable long id, @RequestParam MultipartFile bio) throws IOException {
        entities.createQuery("update Member set bio = :bio where id = :id")
                .setParameter("bio", new String(bio.getBytes(), UTF_8))
                .setParameter("id", id)
                .executeUpdate();
    }

    @GetMapping("/members/{id}")
    String email(@PathVariable long id) {
        return entities.find(Member.class, id).email;
    }

    /** One of two deposits is lost. */
    @PostMapping("/accounts/{id}/deposits")
    void deposit(@PathVariable long id, @RequestParam int amount) {
        Account account = entities.find(Account.class, id);
        account.balance += amount * account.cards.size();
    }

    @PostMapping("/accounts/{id}/locked-deposits")
    void depositWithLock(@PathVariable long id, @RequestParam int amount) {
        entities.find(Account.class, id, LockModeType.PESSIMISTIC_WRITE).balance += amount;
    }

    @PutMapping("/notes/{id}")
    void edit(@PathVariable long id) {
        entities.find(Note.class, id).edits++;
    }
}
