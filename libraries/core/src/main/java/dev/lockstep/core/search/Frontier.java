package dev.lockstep.core.search;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.Predicate;

/** The prefixes whose orders are still to be played, the simplest first. Several threads can take from it. */
public final class Frontier {

    /** Up to this many workers, their serial orders are few enough to come before every preemption. */
    public static final int FEW_WORKERS = 4;

    /** With more prefixes than this it goes depth first, so that what is held does not grow with the number of orders. */
    private static final int MOST_HELD = 5_000;

    private final int workers;
    private final int mostHeld;
    private final TreeMap<Integer, Deque<Prefix>> byCost = new TreeMap<>();
    private final Set<Interleaving.Divergence> detours = new HashSet<>();
    private int held;
    private int outstanding;
    private boolean closed;

    private Frontier(int workers, Prefix root, int mostHeld) {
        this.workers = workers;
        this.mostHeld = mostHeld;
        add(root);
    }

    public static Frontier everyOrder(int workers) {
        return new Frontier(workers, Prefix.EMPTY, MOST_HELD);
    }

    /** One order from each class of orders that cannot differ. Each must be played with a log of its effects. */
    static Frontier oneOfEachClass(int workers) {
        return new Frontier(workers, Prefix.REDUCED, MOST_HELD);
    }

    /** Every order, and never one before a simpler one, whatever memory that takes. */
    public static Frontier strictlySimplestFirst(int workers) {
        return new Frontier(workers, Prefix.EMPTY, Integer.MAX_VALUE);
    }

    /**
     * Most races need one or two preemptions, so these come first, and early ones, which meet the fewest locks, before late
     * ones. A variant counts as one. With many workers, so does starting them out of turn: eight have 40,320 serial orders,
     * behind which no overlap would be reached.
     */
    private int cost(Prefix prefix) {
        return prefix.preemptions() + prefix.variants + (workers <= FEW_WORKERS ? 0 : prefix.reorderings);
    }

    /** The cost of the simplest prefix that it holds, which is mostly its preemptions. */
    synchronized OptionalInt simplest() {
        return byCost.isEmpty() ? OptionalInt.empty() : OptionalInt.of(byCost.firstKey());
    }

    /** Waits while others may still turn up more. Empty when there are no more. */
    synchronized Optional<Prefix> take() {
        try {
            while (!closed && byCost.isEmpty() && outstanding > 0) {
                wait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
        if (closed || byCost.isEmpty()) {
            return Optional.empty();
        }
        outstanding++;
        boolean full = held-- > mostHeld;
        Map.Entry<Integer, Deque<Prefix>> next = full ? byCost.lastEntry() : byCost.firstEntry();
        Deque<Prefix> prefixes = next.getValue();
        if (prefixes.size() == 1) {
            byCost.remove(next.getKey());
        }
        return Optional.of(full ? prefixes.removeLast() : prefixes.removeFirst());
    }

    /**
     * Takes the prefixes that part from an order, as far as they are wanted.
     *
     * @return false if the order has left its prefix in a way that another did before, and so brings nothing new
     */
    synchronized boolean played(Interleaving order, Predicate<Prefix> wanted) {
        boolean isNew = order.divergence().map(detours::add).orElse(true);
        if (isNew) {
            order.takeAlternatives().stream().filter(wanted).forEach(this::add);
            notifyAll();
        }
        return isNew;
    }

    /** A prefix that was taken will not be played again. */
    synchronized void done(Prefix prefix) {
        prefix.takeAlternativeIfUnplayed().ifPresent(this::add);
        outstanding--;
        notifyAll();
    }

    private void add(Prefix prefix) {
        held++;
        byCost.computeIfAbsent(cost(prefix), key -> new ArrayDeque<>()).add(prefix);
    }

    synchronized void close() {
        closed = true;
        notifyAll();
    }
}
