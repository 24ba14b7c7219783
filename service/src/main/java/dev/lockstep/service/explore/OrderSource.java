package dev.lockstep.service.explore;

import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.home.Secrets;
import dev.lockstep.scenario.Orders;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SplittableRandom;

/** The orders that are still to be played, for several sandboxes to take from. */
interface OrderSource {
    /** Waits while others may still turn up more. Empty when there are no more. */
    Optional<StepInterleaving> take();

    /** Takes back an order that has been played, and tells whether it is one not seen before. */
    boolean played(StepInterleaving order);

    /** The last one taken will not be played again. */
    default void done() {}

    void close();

    double fractionDone();

    /** Every possible order, depth first, so that what is held does not grow with their number. */
    final class All implements OrderSource {
        private final Orders orders;
        private final Frontier frontier = Frontier.depthFirst();
        private double settled;

        All(Orders orders) {
            this.orders = orders;
        }

        @Override
        public Optional<StepInterleaving> take() {
            return frontier.take().map(prefix -> new StepInterleaving(orders, prefix, OptionalLong.empty()));
        }

        @Override
        public synchronized boolean played(StepInterleaving order) {
            boolean isNew = frontier.played(order.moves(), branch -> true);
            settled += isNew ? order.share() : 0;
            return isNew;
        }

        @Override
        public void done() {
            frontier.done();
        }

        @Override
        public void close() {
            frontier.close();
        }

        @Override
        public synchronized double fractionDone() {
            return Math.min(1, settled);
        }
    }

    /** A number of draws, each with a seed of its own, so that the sample does not depend on who plays which. */
    final class Sample implements OrderSource {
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
        public synchronized Optional<StepInterleaving> take() {
            if (drawn >= size) {
                return Optional.empty();
            }
            drawn++;
            long seed = seeds.nextLong();
            return Optional.of(new StepInterleaving(orders, Prefix.EMPTY, OptionalLong.of(seed)));
        }

        @Override
        public synchronized boolean played(StepInterleaving order) {
            return seen.add(HexFormat.fromHexDigitsToLong(
                    Secrets.fingerprint(order.moves().workers().toString())));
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
