package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNull;

import dev.lockstep.api.Progress;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.search.Bounds;
import dev.lockstep.core.search.Exploration;
import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.search.HappensBefore;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.core.search.Runner;
import dev.lockstep.home.Secrets;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioRunner;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.verify.ScenarioVerifier;
import dev.lockstep.settings.InputException;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Plays and verifies the orders of a scenario that a search or a sample asks for. Each thread steps it in a sandbox of its own. */
final class ScenarioSearch {
    /** From here on it is worth a note that a statement has kept orders from being skipped. */
    private static final int MANY_ORDERS = 1_000;

    final Plan plan;
    final Tally tally;
    final ScenarioVerifier verifier;
    private final Predicate<ScenarioRunner> step;
    private final Runnable stop;
    private final long most;
    private volatile boolean complete;
    private double settled;
    private long played;

    private ScenarioSearch(
            Plan plan,
            ScenarioVerifier verifier,
            Exploration exploration,
            @Nullable Assumptions assumptions,
            long most) {
        this.plan = plan;
        this.verifier = verifier;
        this.tally = new Tally(plan, verifier);
        this.most = most;
        this.step = runner -> exploration.step(new InSandbox(runner), assumptions);
        this.stop = exploration::close;
    }

    /** A number of draws, each with a seed of its own, so that the sample does not depend on who plays which. */
    ScenarioSearch(Plan plan, int size, long seed) {
        this.plan = plan;
        this.verifier = new ScenarioVerifier();
        this.tally = new Tally(plan, verifier);
        this.most = size;
        Queue<Long> seeds = new ConcurrentLinkedQueue<>(LongStream.generate(new SplittableRandom(seed)::nextLong)
                .limit(size)
                .boxed()
                .toList());
        Set<Long> seen = ConcurrentHashMap.newKeySet();
        this.step = runner -> {
            Long next = seeds.poll();
            if (next != null) {
                StepInterleaving order = StepInterleaving.drawn(plan, next);
                ScenarioTrace trace = runner.play(order);
                count(
                        runner,
                        trace,
                        order.moves(),
                        seen.add(HexFormat.fromHexDigitsToLong(
                                Secrets.fingerprint(order.moves().schedule().toString()))),
                        0);
            }
            return next != null;
        };
        this.stop = seeds::clear;
    }

    /**
     * A search of all orders or, with assumptions, of one from each class. That begins again, and forgets what it has
     * counted, until they hold.
     */
    static ScenarioSearch covering(
            Plan plan, @Nullable Assumptions assumptions, int most, Consumer<ScenarioSearch> driver) {
        ScenarioVerifier verifier = new ScenarioVerifier();
        AtomicReference<@Nullable ScenarioSearch> last = new AtomicReference<>();
        Supplier<Bounds> bounds = () -> new Bounds(most, Integer.MAX_VALUE);
        Predicate<Exploration> drive = exploration -> {
            ScenarioSearch search = new ScenarioSearch(plan, verifier, exploration, assumptions, most);
            last.set(search);
            driver.accept(search);
            search.complete = !exploration.bounds().reached();
            return true;
        };
        if (assumptions == null) {
            var unused =
                    drive.test(new Exploration(Frontier.everyOrder(plan.units().size()), bounds.get()));
        } else {
            Exploration.reduced(plan.units().size(), assumptions, bounds, drive);
        }
        ScenarioSearch search = requireNonNull(last.get());
        Optional.ofNullable(assumptions)
                .flatMap(Assumptions::notUnderstood)
                .filter(sql -> search.tally.played() > MANY_ORDERS || !search.complete)
                .ifPresent(sql -> search.tally.note(
                        "No order around this statement was skipped, because it is not known what it touches: " + sql));
        return search;
    }

    /** Plays the next order. False if none is left. */
    boolean step(ScenarioRunner runner) {
        return step.test(runner);
    }

    void stop() {
        stop.run();
    }

    /** Whether no order was left out. */
    boolean complete() {
        return complete;
    }

    synchronized Progress progress() {
        return new Progress(tally.played(), Math.min(1, Math.max(settled, (double) played / most)));
    }

    /** The share is that of all orders for which this one stands. */
    private void count(ScenarioRunner runner, ScenarioTrace trace, Interleaving order, boolean isNew, double share) {
        synchronized (this) {
            settled += isNew && Double.isFinite(share) ? share : 0;
            played++;
        }
        if (isNew && order.covers().signum() == 0) {
            tally.addRepeat();
            return;
        }
        ScenarioVerifier.Judgement judgement = verifier.verify(runner, trace);
        if (isNew || (judgement.verdict() == Verdict.ANOMALY && tally.witness().isEmpty())) {
            tally.add(order, judgement);
        }
    }

    private final class InSandbox implements Runner<ScenarioTrace> {
        private final ScenarioRunner runner;
        private double share;

        InSandbox(ScenarioRunner runner) {
            this.runner = runner;
        }

        @Override
        public Execution<ScenarioTrace> run(Prefix prefix, @Nullable Assumptions assumptions) {
            StepInterleaving order = StepInterleaving.from(plan, prefix, assumptions);
            ScenarioTrace trace = runner.play(order);
            try {
                // Before the frontier's lock is taken, because counting a class can take a while.
                share = order.share() * order.moves().covers().doubleValue();
            } catch (HappensBefore.TooWideException e) {
                throw new InputException(
                        "so many transactions with so many statements have more orders than Lockstep can count."
                                + " Use fewer, or play some orders at random with explore --sample N --seed S.");
            }
            return new Execution<>(trace, order.moves());
        }

        @Override
        public boolean verify(Execution<ScenarioTrace> execution, boolean isNew) {
            count(runner, execution.trace(), execution.order(), isNew, share);
            return true;
        }
    }
}
