package dev.lockstep.testkit.internal.trace;

import java.util.List;

/** Who waits for whom, when no call can move. */
public record Hang(List<Stuck> calls, List<Loop> loops) {
    /** A call that sends these again and again, with nobody left who could change what they see. */
    public record Loop(int call, List<Integer> steps) {}

    /** The holders are the call that has the lock, if it is known, or all that have a connection of the pool. */
    public record Stuck(int call, Wait cause, List<Integer> holders) {
        /** Whether it waits for a lock that its own other connection has. */
        public boolean selfLocked() {
            return cause.kind() != Wait.Kind.POOL && holders.contains(call);
        }
    }

    public boolean has(Wait.Kind kind) {
        return calls.stream().anyMatch(stuck -> stuck.cause.kind() == kind);
    }
}
