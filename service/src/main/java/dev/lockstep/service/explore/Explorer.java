package dev.lockstep.service.explore;

import dev.lockstep.api.Progress;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioWriter;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioRunner;
import dev.lockstep.service.run.Results;
import dev.lockstep.service.sandbox.Sandboxes;
import dev.lockstep.service.verify.ScenarioVerifier;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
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

    /** How often a witness is played for it to go as it did when it was found, where the server has a say in that. */
    private static final int MOST_TRIES = 8;

    /** Many searches end before a second sandbox would be ready. */
    private static final int PLAYS_ALONE = 7;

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
        engine.withRunner(plan, runner -> runner.playAsWritten(false));
    }

    Exploration all(Plan plan, Extent extent, Consumer<Progress> progress) {
        return summary(covering(plan, extent, search -> together(search, progress)), null, kind -> true);
    }

    Exploration sample(Plan plan, int size, long seed, Consumer<Progress> progress) {
        ScenarioSearch search = new ScenarioSearch(plan, size, seed);
        together(search, progress);
        return summary(search, seed, kind -> true);
    }

    /** In one sandbox, so that the first anomaly is always the same one. */
    Exploration untilAnomaly(Plan plan, Extent extent, Runnable afterEach) {
        ScenarioSearch search = covering(
                plan,
                extent,
                each -> work(each, () -> {
                    afterEach.run();
                    each.tally.witness().ifPresent(found -> each.stop());
                }));
        Tally tally = search.tally;
        // Advice tells the cause of a deadlock, and of a failure that no order escapes.
        return summary(
                search,
                null,
                kind -> tally.witness().isEmpty() && (kind == FailureKind.DEADLOCK || tally.alwaysFails()));
    }

    private ScenarioSearch covering(Plan plan, Extent extent, Consumer<ScenarioSearch> driver) {
        Assumptions assumed = extent.everyOrder()
                ? null
                : engine.withRunner(plan, ScenarioRunner::effects).orElse(null);
        return ScenarioSearch.covering(plan, assumed, extent.mostPlayed(), driver);
    }

    private void together(ScenarioSearch search, Consumer<Progress> progress) {
        Runnable tell = () -> progress.accept(search.progress());
        if (work(search, PLAYS_ALONE, tell)) {
            threads.run(threads.sizeFor(search.plan), () -> work(search, tell), search::stop);
        }
    }

    private void work(ScenarioSearch search, Runnable afterEach) {
        boolean more = true;
        while (more) {
            more = work(search, Long.MAX_VALUE, afterEach);
        }
    }

    /** One turn in a sandbox. False if it ended because no order was left. */
    private boolean work(ScenarioSearch search, long mostPlays, Runnable afterEach) {
        return engine.withRunner(search.plan, runner -> {
            long since = System.nanoTime();
            for (long plays = 1; search.step(runner); plays++) {
                afterEach.run();
                if (plays == mostPlays || (sandboxes.wanted() && System.nanoTime() - since > TURN_NANOS)) {
                    return true;
                }
            }
            return false;
        });
    }

    /** Shows the failures of these kinds. */
    private Exploration summary(ScenarioSearch search, @Nullable Long seed, Predicate<FailureKind> wanted) {
        Plan plan = search.plan;
        Tally tally = search.tally;
        List<Exploration.FailureWitness> failing = new ArrayList<>();
        tally.failureWitnesses().forEach((kind, order) -> {
            if (wanted.test(kind)) {
                Scenario scenario = asScenario(plan, order, true);
                RunResult run = show(
                        search,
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
                ? tally.summary(search.complete(), seed, null, null, failing)
                : tally.summary(
                        search.complete(),
                        seed,
                        show(search, anomalous, shown -> shown.verdict() == Verdict.ANOMALY),
                        ScenarioWriter.write(anomalous),
                        failing);
    }

    private Scenario asScenario(Plan plan, Witness order, boolean ofFailure) {
        List<Step> steps = order.steps()
                .orElseGet(() -> engine.withRunner(
                                plan, runner -> runner.play(StepInterleaving.following(plan, order.moves())))
                        .asSteps(plan, ofFailure));
        return plan.scenario().reordered(plan.scenario().name(), steps, plan.settings());
    }

    /** A witness is played again as a scenario of its own, so that what is shown is what the saved file gives. */
    private RunResult show(ScenarioSearch search, Scenario scenario, Predicate<ScenarioVerifier.Judgement> asFound) {
        Plan replay = engine.replan(search.plan, scenario, search.plan.settings());
        return engine.withRunner(replay, runner -> {
            ScenarioVerifier verifier = search.verifier.forWitness();
            ScenarioVerifier.Judgement judgement;
            int tries = 0;
            do {
                judgement = verifier.verify(runner, runner.show());
            } while (!asFound.test(judgement) && ++tries < MOST_TRIES);
            return Results.of(replay, verifier, judgement);
        });
    }
}
