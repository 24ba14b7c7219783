package dev.lockstep.api;

import java.util.List;

/** One page of items in id order. {@code page} counts from 0. */
public record ItemPage(List<ItemView> items, int page, int size, long total) {}
