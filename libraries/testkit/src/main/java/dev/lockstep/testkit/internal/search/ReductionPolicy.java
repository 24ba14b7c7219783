package dev.lockstep.testkit.internal.search;

import dev.lockstep.core.search.HappensBefore;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Runner;
import dev.lockstep.core.undo.Undo;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.Wait;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a race may skip the orders that its statements make equivalent. Only statements can be seen, and calls
 * can share things in Java too, so it watches the plays for any sign of that.
 */
final class ReductionPolicy {

    /** Up to this many orders, playing them all is quick, and needs no assumption. */
    private static final BigInteger FEW = BigInteger.valueOf(100);

    /** With {@code beforeEach} the test says that there is state outside the database, which is worth more time. */
    private static final BigInteger FEW_WITH_OUTSIDE_STATE = BigInteger.valueOf(5_000);

    /** A scan has many searches, and so have trials. The orders with one preemption are hardly fewer than this. */
    private static final BigInteger FEW_AMONG_MANY = BigInteger.valueOf(20);

    private static final int MOST_REMEMBERED = 100_000;

    private final RaceSpec spec;
    private final int calls;
    private final BigInteger few;
    private final Map<Integer, Integer> longest = new HashMap<>();
    private final Undo undo;
    private final Map<Long, Integer> nextByHistory = new HashMap<>();
    private int poolWaits;
    private @Nullable String objection;

    ReductionPolicy(RaceSpec spec, Undo undo, boolean isOneOfMany) {
        this.few = !spec.beforeEach().isEmpty() ? FEW_WITH_OUTSIDE_STATE : isOneOfMany ? FEW_AMONG_MANY : FEW;
        this.spec = spec;
        this.calls = spec.calls().size();
        this.undo = undo;
    }

    /** A call can go much further in an overlap than it does in any serial order. */
    void measure(Trace trace) {
        Map<Integer, Integer> lengths = new HashMap<>();
        trace.movers().forEach(worker -> lengths.merge(worker, 1, Integer::sum));
        lengths.forEach((worker, length) -> longest.merge(worker, length, Math::max));
    }

    /** Whether the orders that have been met are so many that skipping is worth its assumptions. Each move can have a fault or two. */
    boolean pays(boolean withFaults) {
        long ways = withFaults && longest.size() > 1
                ? 2L * longest.values().stream().mapToInt(Integer::intValue).sum()
                : 1;
        return !spec.everyOrder()
                && spec.maxPreemptions() == Integer.MAX_VALUE
                && HappensBefore.merges(longest.values().stream()
                                        .mapToInt(Integer::intValue)
                                        .toArray())
                                .multiply(BigInteger.valueOf(ways))
                                .compareTo(few)
                        > 0;
    }

    /** The search begins again, and the calls may go otherwise. */
    void forget() {
        nextByHistory.clear();
    }

    /** Why every order has to be played after all, if it has. */
    Optional<String> objection() {
        return Optional.ofNullable(objection)
                .or(() -> Optional.of("tables change in ways that the statements do not show")
                        .filter(reason -> undo.distrustsStatements()));
    }

    void watch(Runner.Execution<Trace> execution) {
        Trace trace = execution.trace();
        List<Wait.Kind> waits = trace.javaWaits().map(Wait::kind).toList();
        // A pool that grows makes a few calls wait: once, and again after each fault.
        poolWaits += waits.contains(Wait.Kind.POOL) && trace.faults().isEmpty() ? 1 : 0;
        if (poolWaits > 2 * calls) {
            objection = "calls wait for a connection of the pool";
        } else if (waits.contains(Wait.Kind.JAVA_LOCK)
                || waits.contains(Wait.Kind.SIGNAL)
                || waits.contains(Wait.Kind.BUSY)) {
            objection = "calls wait for each other in Java";
        } else if (trace.chance().waitedForIds()) {
            objection = "calls wait for a table of ids";
        } else if (!trace.chance().pickedWhoWentOn()
                && trace.hang().isEmpty()
                && !followsFromRows(trace.moves(), execution.order().happensBefore(), waits.contains(Wait.Kind.TASK))) {
            objection = "what a call does next depends on something outside the database";
        }
    }

    /** A call that has met the same rows as in another play has to go on in the same way. */
    private boolean followsFromRows(List<Trace.Move> moves, HappensBefore happensBefore, boolean awaitsTasks) {
        if (nextByHistory.size() > MOST_REMEMBERED) {
            nextByHistory.clear();
        }
        for (int move = 0; move < moves.size(); move++) {
            Position next = move + 1 < moves.size()
                    ? moves.get(move + 1).from().get(moves.get(move).call())
                    : Position.Phase.DONE;
            if (awaitsTasks && next == Position.Phase.WAITING) {
                continue;
            }
            Integer known = nextByHistory.putIfAbsent(happensBefore.history(move), next.hashCode());
            if (known != null && known != next.hashCode()) {
                return false;
            }
        }
        return true;
    }
}
