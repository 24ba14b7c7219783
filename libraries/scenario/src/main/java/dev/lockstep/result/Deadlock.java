package dev.lockstep.result;

import java.util.List;

/**
 * A circle of waits.
 *
 * @param sides the victim first, and each waiting for the next
 * @param causes of opposite-order, shared-then-exclusive, gap-then-insert and unindexed-scan
 * @param detail the server's own words
 */
public record Deadlock(List<Side> sides, List<String> causes, String remedy, List<String> detail) {
    /** One transaction, with the statement in which it waited. */
    public record Side(String tx, int step, String statement, Lock lock) {}
}
