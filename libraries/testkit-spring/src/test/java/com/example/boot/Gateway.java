package com.example.boot;

interface Gateway {
    void charge(long item, int amount);
}
