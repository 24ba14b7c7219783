package dev.lockstep.core.locks;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.DeadlockText;
import java.util.List;

/**
 * A circle of waits.
 *
 * @param sides the victim first, and each waiting for the next
 * @param detail the server's own words
 */
public record Deadlock(List<Side> sides, List<Cause> causes, List<String> detail) {
    /** One transaction, with the statement in which it waited. */
    public record Side(String name, int step, String statement, Lock lock) {}

    public enum Cause {
        UNINDEXED_SCAN(
                "A locking statement has no index to go by, so it locks every row that it scans.",
                "Add an index on the columns of its WHERE."),
        GAP_THEN_INSERT(
                "Each holds a lock on the same gap or on the other's, which a locking statement takes where it finds no row, and then inserts into it.",
                "If a unique key guards the row, insert first and handle the duplicate, or run at read-committed, where such a search locks no gap."
                        + " If none does, those locks are all that keeps a second row out: keep them and retry, or lock a parent row first."),
        SHARED_THEN_EXCLUSIVE(
                "Each holds a shared lock, as a foreign key takes on its parent, serializable on what it reads, and PESSIMISTIC_READ, and then wants to write.",
                "Take the exclusive lock first: with PESSIMISTIC_WRITE or FOR UPDATE, or by updating the parent before the child."),
        OPPOSITE_ORDER(
                "They take the same locks in opposite orders.",
                "Take them in one order everywhere, such as by id; for the updates of one flush, set hibernate.order_updates=true.");

        private final String why;
        private final String advice;

        Cause(String why, String advice) {
            this.why = why;
            this.advice = advice;
        }

        public String why() {
            return why;
        }

        public String advice() {
            return advice;
        }
    }

    public String remedy() {
        return causes.stream().map(cause -> cause.why + " " + cause.advice).collect(joining(" "));
    }

    public DeadlockText text() {
        return new DeadlockText(
                sides.stream()
                        .map(side -> new DeadlockText.Side(side.name, side.step, side.lock.text(), side.statement))
                        .toList(),
                detail);
    }
}
