package dev.lockstep.service.explore;

import dev.lockstep.scenario.Orders;
import dev.lockstep.service.engine.Schedule;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One order of a scenario's moves, made up as it is played. It follows a prefix, and after that picks among the units
 * that can move, so that it never plays an order that needs a waiting transaction to move.
 */
final class Walk implements Schedule {
    /** Picks the unit that moves next, from those that can. */
    interface Picker {
        int pick(List<Integer> able, int[] movesLeft, int previous);
    }

    /** A point past the prefix: the units that could move there, and how many orders needed one that could not. */
    private record Fork(int depth, List<Integer> able, long impossible) {}

    private final Orders orders;
    private final List<Integer> prefix;
    private final Supplier<Picker> pickers;
    private final List<Integer> units = new ArrayList<>();
    private final List<Integer> steps = new ArrayList<>();
    private final List<Fork> forks = new ArrayList<>();
    private int[] movesLeft;
    private int handedOut;
    private Picker picker;

    Walk(Orders orders, List<Integer> prefix, Supplier<Picker> pickers) {
        this.orders = orders;
        this.prefix = prefix;
        this.pickers = pickers;
        this.picker = pickers.get();
        this.movesLeft = orders.lengths();
    }

    /** Stays with one unit for as long as it can, which makes the simplest orders come first. */
    static Picker steady() {
        return (able, movesLeft, previous) -> able.contains(previous) ? previous : able.get(0);
    }

    /** Weighs each unit by the moves that it has left, which makes all orders equally likely while nothing waits. */
    static Picker random(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return (able, movesLeft, previous) -> {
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
        Stream.of(units, steps, forks).forEach(List::clear);
        movesLeft = orders.lengths();
        handedOut = 0;
        picker = pickers.get();
    }

    @Override
    public int next(IntPredicate unitWaits) {
        return handedOut < steps.size() || chooseMove(unitWaits) ? steps.get(handedOut++) : NONE;
    }

    private boolean chooseMove(IntPredicate unitWaits) {
        int depth = units.size();
        int unit;
        if (depth < prefix.size()) {
            unit = prefix.get(depth);
            if (unitWaits.test(unit)) {
                // It was free here when the prefix was found, so its wait is one that times out.
                return false;
            }
        } else {
            List<Integer> able = new ArrayList<>();
            List<Integer> waiting = new ArrayList<>();
            for (int candidate = 0; candidate < movesLeft.length; candidate++) {
                if (movesLeft[candidate] > 0) {
                    (unitWaits.test(candidate) ? waiting : able).add(candidate);
                }
            }
            if (able.isEmpty()) {
                return false;
            }
            unit = picker.pick(able, movesLeft, depth == 0 ? -1 : units.get(depth - 1));
            forks.add(new Fork(
                    depth,
                    able,
                    waiting.stream().mapToLong(this::ordersAfterAMoveOf).sum()));
        }
        steps.addAll(orders.move(unit, orders.lengths()[unit] - movesLeft[unit]));
        movesLeft[unit]--;
        units.add(unit);
        return true;
    }

    /** The unit of each move. */
    List<Integer> units() {
        return units;
    }

    List<Integer> steps() {
        return steps;
    }

    int switches() {
        return (int) IntStream.range(1, units.size())
                .filter(i -> !units.get(i).equals(units.get(i - 1)))
                .count();
    }

    /** The prefixes of the orders that part from this one after its own prefix, shallowest first. */
    List<List<Integer>> branches() {
        List<List<Integer>> branches = new ArrayList<>();
        for (Fork fork : forks) {
            for (int unit : fork.able) {
                if (unit != units.get(fork.depth)) {
                    branches.add(Stream.concat(units.stream().limit(fork.depth), Stream.of(unit))
                            .toList());
                }
            }
        }
        return branches;
    }

    /** How many orders this walk settles: its own, and all that it found to be impossible. */
    long ordersSettled() {
        return 1 + forks.stream().mapToLong(Fork::impossible).sum();
    }

    private long ordersAfterAMoveOf(int unit) {
        int[] after = movesLeft.clone();
        after[unit]--;
        return Orders.count(after).longValue();
    }
}
