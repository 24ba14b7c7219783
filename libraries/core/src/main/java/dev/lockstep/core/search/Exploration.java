package dev.lockstep.core.search;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.Assumptions;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The search: it takes a prefix, has it run and verified, and keeps those that part from it. Several threads can step it. */
public final class Exploration {
    /** How often an order is run for it to go the way that it went before, where the server or the JVM has a say in that. */
    private static final int MOST_TRIES = 8;

    private final Frontier frontier;
    private final Bounds bounds;
    private volatile int preemptions;

    public Exploration(Frontier frontier, Bounds bounds) {
        this.frontier = frontier;
        this.bounds = bounds;
    }

    /**
     * Searches one order of each class, and begins again for as long as executions show that more matters than was assumed.
     *
     * @param bounds asked for at each beginning
     * @param driver steps an exploration under those assumptions to its end, and tells whether another may follow
     */
    public static void reduced(
            int workers, Assumptions assumptions, Supplier<Bounds> bounds, Predicate<Exploration> driver) {
        do {
            assumptions.correct();
        } while (driver.test(new Exploration(Frontier.oneOfEachClass(workers), bounds.get())) && !assumptions.hold());
    }

    /**
     * Explores the next prefix. False if there is none, or if the search has been ended.
     *
     * @param assumptions a reduced search needs them; with them, a full one only logs effects
     */
    public <T> boolean step(Runner<T> runner, @Nullable Assumptions assumptions) {
        Prefix prefix = frontier.take().orElse(null);
        if (prefix == null) {
            return false;
        }
        preemptions = prefix.preemptions();
        if ((prefix.reduced && !requireNonNull(assumptions).hold())
                || !bounds.allowsAnother()
                || !explore(prefix, runner, assumptions)) {
            close();
            return false;
        }
        frontier.done(prefix);
        return true;
    }

    private <T> boolean explore(Prefix prefix, Runner<T> runner, @Nullable Assumptions assumptions) {
        int newOrders = 0;
        try {
            for (int tries = 1; ; tries++) {
                Runner.Execution<T> execution = runner.run(prefix, assumptions);
                boolean diverged = execution.order().divergence().isPresent();
                boolean setAside = !diverged && tries < MOST_TRIES && runner.isDisturbed(execution);
                // Another outcome of a wait is a real order too, and has branches of its own.
                boolean isNew = !setAside && frontier.played(execution.order(), bounds::allows);
                newOrders += isNew ? 1 : 0;
                if (!runner.verify(execution, isNew)) {
                    newOrders += setAside ? 1 : 0;
                    return false;
                }
                if (!(diverged || setAside) || tries == MOST_TRIES) {
                    return true;
                }
            }
        } finally {
            bounds.gave(newOrders);
        }
    }

    /** The cost of the simplest prefix that is left, which is mostly its preemptions. */
    public OptionalInt simplest() {
        return frontier.simplest();
    }

    /** Those of the prefix that was taken last. */
    public int preemptions() {
        return preemptions;
    }

    public Bounds bounds() {
        return bounds;
    }

    /** No thread gets another prefix. */
    public void close() {
        frontier.close();
    }
}
