package dev.lockstep.service.explore;

import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.scenario.Orders;
import dev.lockstep.service.engine.Schedule;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;

/** An interleaving of a scenario's moves, as a schedule of their steps. */
final class StepInterleaving implements Schedule {
    /** A scenario's moves are known beforehand, so the same moves always lead to the same place. */
    private static final Object SAME_STATE = "";

    private final Orders orders;
    private final Prefix prefix;
    private final OptionalLong seed;
    private final List<Integer> steps = new ArrayList<>();
    private int[] movesLeft;
    private int handedOut;
    private long impossible;
    private Interleaving interleaving;

    /** After the prefix it stays with one unit for as long as it can or, with a seed, picks at random. */
    StepInterleaving(Orders orders, Prefix prefix, OptionalLong seed) {
        this.orders = orders;
        this.prefix = prefix;
        this.seed = seed;
        this.movesLeft = orders.lengths();
        this.interleaving = begin();
    }

    private Interleaving begin() {
        return new Interleaving(prefix, seed.isPresent() ? random(seed.getAsLong()) : Interleaving.Picker.STEADY);
    }

    /** Weighs each unit by the moves that it has left, which makes all orders equally likely while nothing waits. */
    private Interleaving.Picker random(long from) {
        SplittableRandom random = new SplittableRandom(from);
        return (able, previous) -> {
            int ticket = random.nextInt(
                    able.stream().mapToInt(unit -> movesLeft[unit]).sum());
            int i = 0;
            while (ticket >= movesLeft[able.get(i)]) {
                ticket -= movesLeft[able.get(i++)];
            }
            return able.get(i);
        };
    }

    @Override
    public void rewind() {
        steps.clear();
        movesLeft = orders.lengths();
        handedOut = 0;
        impossible = 0;
        interleaving = begin();
    }

    @Override
    public int next(IntPredicate unitWaits) {
        return handedOut < steps.size() || chooseMove(unitWaits) ? steps.get(handedOut++) : NONE;
    }

    private boolean chooseMove(IntPredicate unitWaits) {
        List<Integer> able = new ArrayList<>();
        List<Integer> waiting = new ArrayList<>();
        for (int candidate = 0; candidate < movesLeft.length; candidate++) {
            if (movesLeft[candidate] > 0) {
                (unitWaits.test(candidate) ? waiting : able).add(candidate);
            }
        }
        OptionalInt due = interleaving.due();
        // A unit that is due was free here when the prefix was found, so its wait is one that times out.
        if (able.isEmpty() || (due.isPresent() && waiting.contains(due.getAsInt()))) {
            return false;
        }
        if (due.isEmpty()) {
            impossible += waiting.stream().mapToLong(this::ordersAfterAMoveOf).sum();
        }
        int unit = interleaving.choose(able, SAME_STATE);
        steps.addAll(orders.move(unit, orders.lengths()[unit] - movesLeft[unit]));
        movesLeft[unit]--;
        return true;
    }

    Interleaving moves() {
        return interleaving;
    }

    List<Integer> steps() {
        return steps;
    }

    /** How many orders this one settles: itself, and all that it found to be impossible. */
    long ordersSettled() {
        return 1 + impossible;
    }

    private long ordersAfterAMoveOf(int unit) {
        int[] after = movesLeft.clone();
        after[unit]--;
        return Orders.count(after).longValue();
    }
}
