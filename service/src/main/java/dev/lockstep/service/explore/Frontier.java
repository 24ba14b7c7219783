package dev.lockstep.service.explore;

import dev.lockstep.home.Secrets;
import dev.lockstep.scenario.Orders;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;

/** The orders that are still to be played, for several sandboxes to take from. */
interface Frontier {
    /** Waits while others may still turn up more. Empty when there are no more. */
    Optional<Walk> take();

    /** Takes back a walk that has been played, and tells whether it is an order not seen before. */
    boolean played(Walk walk);

    void close();

    double fractionDone();

    /** Every possible order, depth first, so that what is held does not grow with their number. */
    final class All implements Frontier {
        private final Orders orders;
        private final double total;
        private final Deque<List<Integer>> prefixes = new ArrayDeque<>(List.of(List.of()));
        private int outstanding;
        private long settled;
        private boolean closed;

        All(Orders orders) {
            this.orders = orders;
            this.total = orders.count().doubleValue();
        }

        @Override
        public synchronized Optional<Walk> take() {
            try {
                while (!closed && prefixes.isEmpty() && outstanding > 0) {
                    wait();
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new CancellationException();
            }
            if (closed || prefixes.isEmpty()) {
                return Optional.empty();
            }
            outstanding++;
            return Optional.of(new Walk(orders, prefixes.pop(), Walk::steady));
        }

        @Override
        public synchronized boolean played(Walk walk) {
            walk.branches().forEach(prefixes::push);
            settled += walk.ordersSettled();
            outstanding--;
            notifyAll();
            return true;
        }

        @Override
        public synchronized void close() {
            closed = true;
            notifyAll();
        }

        @Override
        public synchronized double fractionDone() {
            return Math.min(1, settled / total);
        }
    }

    /** A number of draws, each with a seed of its own, so that the sample does not depend on who plays which. */
    final class Sample implements Frontier {
        private final Orders orders;
        private final int size;
        private final SplittableRandom seeds;
        private final Set<Long> seen = new HashSet<>();
        private int drawn;

        Sample(Orders orders, int size, long seed) {
            this.orders = orders;
            this.size = size;
            this.seeds = new SplittableRandom(seed);
        }

        @Override
        public synchronized Optional<Walk> take() {
            if (drawn >= size) {
                return Optional.empty();
            }
            drawn++;
            long seed = seeds.nextLong();
            return Optional.of(new Walk(orders, List.of(), () -> Walk.random(seed)));
        }

        @Override
        public synchronized boolean played(Walk walk) {
            return seen.add(HexFormat.fromHexDigitsToLong(
                    Secrets.fingerprint(walk.units().toString())));
        }

        @Override
        public synchronized void close() {
            drawn = size;
        }

        @Override
        public synchronized double fractionDone() {
            return (double) drawn / size;
        }
    }
}
