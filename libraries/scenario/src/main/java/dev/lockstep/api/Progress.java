package dev.lockstep.api;

/**
 * How far an exploration or advice has come.
 *
 * @param fraction from 0 to 1, counting the orders that were ruled out too
 */
public record Progress(long played, double fraction) {}
