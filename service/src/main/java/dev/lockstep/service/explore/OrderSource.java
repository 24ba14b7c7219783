package dev.lockstep.service.explore;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.home.Secrets;
import dev.lockstep.service.engine.Plan;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The orders that are still to be played, for several sandboxes to take from. */
interface OrderSource {
    /** Waits while others may still turn up more. Empty when there are no more. */
    Optional<StepInterleaving> take();

    /** Takes back an order that has been played, and tells whether it is one not seen before. */
    boolean played(StepInterleaving order);

    /** An order that was taken will not be played again. */
    default void done(StepInterleaving order) {}

    /** Whether no order was left out. */
    default boolean complete() {
        return false;
    }

    void close();

    double fractionDone();

    /** Every possible order or, where it is known what their statements do, one of each class. */
    final class All implements OrderSource {
        private final Plan plan;
        private final @Nullable Assumptions effects;
        private final Frontier frontier;
        private final int most;
        private final AtomicInteger taken = new AtomicInteger();
        private double settled;
        private long played;

        All(Plan plan, @Nullable Assumptions effects, int most) {
            int units = plan.units().size();
            this.plan = plan;
            this.effects = effects;
            this.most = most;
            this.frontier = effects == null ? Frontier.everyOrder(units) : Frontier.oneOfEachClass(units);
        }

        @Override
        public Optional<StepInterleaving> take() {
            Optional<Prefix> next = frontier.take();
            if (next.isPresent() && ((effects != null && !effects.hold()) || taken.incrementAndGet() > most)) {
                close();
                return Optional.empty();
            }
            return next.map(prefix -> StepInterleaving.from(plan, prefix, effects));
        }

        @Override
        public boolean played(StepInterleaving order) {
            // Before the lock, because counting a class can take a while.
            double share = order.share() * order.moves().covers().doubleValue();
            boolean isNew = frontier.played(order.moves(), branch -> true);
            synchronized (this) {
                settled += isNew && Double.isFinite(share) ? share : 0;
                played++;
            }
            return isNew;
        }

        @Override
        public void done(StepInterleaving order) {
            frontier.done(order.prefix());
        }

        @Override
        public void close() {
            frontier.close();
        }

        @Override
        public boolean complete() {
            return taken.get() <= most;
        }

        @Override
        public synchronized double fractionDone() {
            return Math.min(1, Math.max(settled, (double) played / most));
        }
    }

    /** A number of draws, each with a seed of its own, so that the sample does not depend on who plays which. */
    final class Sample implements OrderSource {
        private final Plan plan;
        private final int size;
        private final SplittableRandom seeds;
        private final Set<Long> seen = new HashSet<>();
        private int drawn;

        Sample(Plan plan, int size, long seed) {
            this.plan = plan;
            this.size = size;
            this.seeds = new SplittableRandom(seed);
        }

        @Override
        public synchronized Optional<StepInterleaving> take() {
            if (drawn >= size) {
                return Optional.empty();
            }
            drawn++;
            return Optional.of(StepInterleaving.drawn(plan, seeds.nextLong()));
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
