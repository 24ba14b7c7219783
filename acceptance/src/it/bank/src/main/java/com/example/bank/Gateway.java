package com.example.bank;

import org.springframework.stereotype.Service;

@Service
class Gateway {
    boolean isOpen() {
        return false;
    }

    void charge(long account, int amount) {
        throw new UnsupportedOperationException("a test has to mock this");
    }
}
