package com.example.shop;

import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class ShopController {
    private final Shop shop;

    ShopController(Shop shop) {
        this.shop = shop;
    }

    @PostMapping("/products/{id}/purchases")
    String buy(@PathVariable long id) {
        return shop.buy(id) ? "sold" : "sold out";
    }

    @PostMapping("/products/{id}/locked-purchases")
    String buyWithLock(@PathVariable long id) {
        return shop.buyWithLock(id) ? "sold" : "sold out";
    }
}
