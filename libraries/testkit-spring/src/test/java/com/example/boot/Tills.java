package com.example.boot;

import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class Tills {
    @Autowired
    private Shop shop;

    @Autowired
    private JdbcTemplate jdbc;

    @PostMapping("/early")
    void early() {
        shop.addAndPublish(2, new Shop.Added(2));
    }

    @PostMapping("/late")
    void late() {
        shop.addAndPublish(2, new Shop.Committed(2));
    }

    @PostMapping("/raise")
    synchronized void raise() {
        jdbc.update("update item set price = ?", shop.price(1) + 1);
    }

    @PostMapping("/deferred")
    CompletableFuture<Integer> deferred() {
        return shop.raiseLater(1);
    }
}
