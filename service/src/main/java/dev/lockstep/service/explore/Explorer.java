package dev.lockstep.service.explore;

import dev.lockstep.api.Progress;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.search.Causality;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioWriter;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.Stage;
import dev.lockstep.service.judge.Judge;
import dev.lockstep.service.run.Results;
import dev.lockstep.service.sandbox.Sandboxes;
import dev.lockstep.settings.InputException;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Plays the orders of a scenario's statements, and judges each. */
@Singleton
class Explorer {
    /** How long an exploration keeps its sandbox when others are queueing for one. */
    private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    /** How often an order is played for it to go the way that it went before, where the server has a say in that. */
    private static final int MOST_TRIES = 8;

    /** From here on it is worth a note that a statement has kept orders from being skipped. */
    private static final int MANY_ORDERS = 1_000;

    private record Search(Plan plan, OrderSource source, Judge judge, Tally tally) {
        Search(Plan plan, OrderSource source, Judge judge) {
            this(plan, source, judge, new Tally(plan, judge));
        }
    }

    private final Engine engine;
    private final Sandboxes sandboxes;
    private final ExplorerThreads threads;

    Explorer(Engine engine, Sandboxes sandboxes, ExplorerThreads threads) {
        this.engine = engine;
        this.sandboxes = sandboxes;
        this.threads = threads;
    }

    /** Finds what is wrong with the scenario itself, which in another order could pass for a failed transaction. */
    void rehearse(Plan plan) {
        engine.onStage(plan, stage -> stage.playAsWritten(false));
    }

    Exploration all(Plan plan, Extent extent, Consumer<Progress> progress) {
        Search search = covering(plan, extent, each -> together(each, progress));
        return summary(plan, search.tally, search.source, null, kind -> true);
    }

    Exploration sample(Plan plan, int size, long seed, Consumer<Progress> progress) {
        Search search = new Search(plan, new OrderSource.Sample(plan, size, seed), new Judge());
        together(search, progress);
        return summary(plan, search.tally, search.source, seed, kind -> true);
    }

    /** In one sandbox, so that the first anomaly is always the same one. */
    Exploration untilAnomaly(Plan plan, Extent extent, Runnable afterEach) {
        Search search = covering(
                plan,
                extent,
                each -> work(each, () -> {
                    afterEach.run();
                    each.tally.witness().ifPresent(found -> each.source.close());
                }));
        Tally tally = search.tally;
        // Advice tells the cause of a deadlock, and of a failure that no order escapes.
        return summary(
                plan,
                tally,
                search.source,
                null,
                kind -> tally.witness().isEmpty() && (kind == FailureKind.DEADLOCK || tally.alwaysFails()));
    }

    /** A search of all orders. It begins again, and forgets what it has counted, until its assumptions hold. */
    private Search covering(Plan plan, Extent extent, Consumer<Search> player) {
        Assumptions assumed = extent.everyOrder()
                ? null
                : engine.onStage(plan, Stage::effects).orElse(null);
        Judge judge = new Judge();
        while (true) {
            Search search = new Search(plan, new OrderSource.All(plan, assumed, extent.mostPlayed()), judge);
            player.accept(search);
            if (assumed == null) {
                return search;
            }
            if (assumed.hold()) {
                assumed.notUnderstood()
                        .filter(sql -> search.tally.played() > MANY_ORDERS || !search.source.complete())
                        .ifPresent(sql -> search.tally.note(
                                "No order around this statement was skipped, because it is not known what it touches: "
                                        + sql));
                return search;
            }
            assumed = assumed.corrected();
        }
    }

    private void together(Search search, Consumer<Progress> progress) {
        Runnable afterEach = () -> progress.accept(new Progress(search.tally.played(), search.source.fractionDone()));
        threads.run(threads.sizeFor(search.plan), () -> work(search, afterEach), search.source::close);
    }

    private void work(Search search, Runnable afterEach) {
        OrderSource source = search.source;
        boolean more = true;
        while (more) {
            more = engine.onStage(search.plan, stage -> {
                long since = System.nanoTime();
                for (Optional<StepInterleaving> next = source.take(); next.isPresent(); next = source.take()) {
                    play(stage, next.get(), source, search.judge, search.tally);
                    afterEach.run();
                    if (sandboxes.wanted() && System.nanoTime() - since > TURN_NANOS) {
                        return true;
                    }
                }
                return false;
            });
        }
    }

    private static void play(Stage stage, StepInterleaving order, OrderSource source, Judge judge, Tally tally) {
        int tries = 0;
        do {
            Play play = stage.play(order);
            boolean isNew = played(source, order);
            if (isNew && order.moves().covers().signum() == 0) {
                tally.addRepeat();
            } else {
                Judge.Judgement judgement = judge.judge(stage, play);
                if (isNew
                        || (judgement.verdict() == Verdict.ANOMALY
                                && tally.witness().isEmpty())) {
                    tally.add(order, judgement);
                }
            }
        } while (order.moves().divergence().isPresent() && ++tries < MOST_TRIES);
        source.done(order);
    }

    private static boolean played(OrderSource source, StepInterleaving order) {
        try {
            return source.played(order);
        } catch (Causality.TooWideException e) {
            throw new InputException(
                    "so many transactions with so many statements have more orders than Lockstep can count."
                            + " Use fewer, or play some orders at random with explore --sample N --seed S.");
        }
    }

    /** Shows the failures of these kinds. */
    private Exploration summary(
            Plan plan, Tally tally, OrderSource source, @Nullable Long seed, Predicate<FailureKind> wanted) {
        List<Exploration.FailureWitness> failing = new ArrayList<>();
        tally.failureWitnesses().forEach((kind, order) -> {
            if (wanted.test(kind)) {
                Scenario scenario = asScenario(plan, order, true);
                RunResult run = show(
                        plan,
                        scenario,
                        shown -> shown.play().transactions().stream()
                                .flatMap(transaction -> Stream.ofNullable(transaction.failure()))
                                .anyMatch(failure -> failure.kind() == kind));
                failing.add(new Exploration.FailureWitness(kind, run, ScenarioWriter.write(scenario)));
            }
        });
        Scenario anomalous =
                tally.witness().map(order -> asScenario(plan, order, false)).orElse(null);
        return anomalous == null
                ? tally.summary(source.complete(), seed, null, null, failing)
                : tally.summary(
                        source.complete(),
                        seed,
                        show(plan, anomalous, shown -> shown.verdict() == Verdict.ANOMALY),
                        ScenarioWriter.write(anomalous),
                        failing);
    }

    private Scenario asScenario(Plan plan, Witness order, boolean ofFailure) {
        List<Step> steps = order.steps()
                .orElseGet(() -> engine.onStage(
                                plan, stage -> stage.play(StepInterleaving.following(plan, order.moves())))
                        .asSteps(plan, ofFailure));
        return plan.scenario().reordered(plan.scenario().name(), steps, plan.settings());
    }

    /** A witness is played again as a scenario of its own, so that what is shown is what the saved file gives. */
    private RunResult show(Plan plan, Scenario scenario, Predicate<Judge.Judgement> asFound) {
        Plan replay = engine.replan(plan, scenario, plan.settings());
        return engine.onStage(replay, stage -> {
            Judge judge = new Judge();
            Judge.Judgement judgement;
            int tries = 0;
            do {
                judgement = judge.judge(stage, stage.show());
            } while (!asFound.test(judgement) && ++tries < MOST_TRIES);
            return Results.of(replay, judge, judgement);
        });
    }
}
