package dev.lockstep.core.search;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;

/** The prefixes whose orders are still to be played. Several threads can take from it. */
public final class Frontier {
    /** Up to this many workers, their serial orders are few enough to come before every preemption. */
    public static final int FEW_WORKERS = 4;

    private final ToIntFunction<Prefix> cost;
    private final TreeMap<Integer, Deque<Prefix>> byCost = new TreeMap<>();
    private final boolean newestFirst;
    private final Set<Object> detours = new HashSet<>();
    private int outstanding;
    private boolean closed;

    private Frontier(ToIntFunction<Prefix> cost, boolean newestFirst) {
        this.newestFirst = newestFirst;
        this.cost = cost;
        add(Prefix.EMPTY);
    }

    /** What is held does not grow with the number of orders. */
    public static Frontier depthFirst() {
        return new Frontier(prefix -> 0, true);
    }

    /**
     * Most races need one or two preemptions, so these come first, and early ones, which meet the fewest locks, before late ones. With many workers, starting them out of turn counts
     * as one too: eight have 40,320 serial orders, behind which no overlap would be reached.
     */
    public static Frontier fewestSwitchesFirst(int workers) {
        return new Frontier(
                workers <= FEW_WORKERS ? Prefix::preemptions : prefix -> prefix.preemptions() + prefix.reorderings(),
                false);
    }

    /** Waits while others may still turn up more. Empty when there are no more. */
    public synchronized Optional<Prefix> take() {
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
        Deque<Prefix> cheapest = byCost.firstEntry().getValue();
        if (cheapest.size() == 1) {
            byCost.pollFirstEntry();
        }
        return Optional.of(newestFirst ? cheapest.removeLast() : cheapest.removeFirst());
    }

    /**
     * Takes the prefixes that part from an order, as far as they are wanted.
     *
     * @return false if the order has left its prefix in a way that another did before, and so brings nothing new
     */
    public synchronized boolean played(Interleaving order, Predicate<Prefix> wanted) {
        boolean isNew = order.divergence()
                .map(other -> detours.add(List.of(other.after(), other.found())))
                .orElse(true);
        if (isNew) {
            order.branches().stream().filter(wanted).forEach(this::add);
            notifyAll();
        }
        return isNew;
    }

    /** A prefix that was taken will not be played again. */
    public synchronized void done() {
        outstanding--;
        notifyAll();
    }

    private void add(Prefix prefix) {
        byCost.computeIfAbsent(cost.applyAsInt(prefix), key -> new ArrayDeque<>())
                .add(prefix);
    }

    public synchronized void close() {
        closed = true;
        notifyAll();
    }
}
