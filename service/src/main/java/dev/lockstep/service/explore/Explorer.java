package dev.lockstep.service.explore;

import dev.lockstep.api.Progress;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioWriter;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Schedule;
import dev.lockstep.service.engine.Stage;
import dev.lockstep.service.judge.Judge;
import dev.lockstep.service.run.Results;
import dev.lockstep.service.sandbox.Sandboxes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Plays the orders of a scenario's steps, and judges each. */
@Singleton
public class Explorer {
    /** How long an exploration keeps its sandbox when others are queueing for one. */
    private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final Engine engine;
    private final Sandboxes sandboxes;
    private final ExplorerThreads threads;

    Explorer(Engine engine, Sandboxes sandboxes, ExplorerThreads threads) {
        this.engine = engine;
        this.sandboxes = sandboxes;
        this.threads = threads;
    }

    /** Finds what is wrong with the scenario itself, which in another order could pass for a failed transaction. */
    public void rehearse(Plan plan) {
        engine.onStage(plan, Stage::playAsWritten);
    }

    public Exploration all(Plan plan, Consumer<Progress> progress) {
        Orders orders = new Orders(plan.scenario());
        return explore(plan, orders, new OrderSource.All(orders), null, progress);
    }

    public Exploration sample(Plan plan, int size, long seed, Consumer<Progress> progress) {
        Orders orders = new Orders(plan.scenario());
        return explore(plan, orders, new OrderSource.Sample(orders, size, seed), seed, progress);
    }

    private Exploration explore(
            Plan plan, Orders orders, OrderSource source, @Nullable Long seed, Consumer<Progress> progress) {
        Tally tally = new Tally(plan);
        Judge judge = new Judge();
        Runnable afterEach = () -> progress.accept(new Progress(tally.played(), source.fractionDone()));
        threads.run(threads.sizeFor(plan.scenario()), () -> work(plan, source, judge, tally, afterEach), source::close);
        return summary(plan, orders, tally, seed);
    }

    /** In one sandbox, so that the first anomaly is always the same one. */
    Exploration untilAnomaly(Plan plan, Runnable afterEach) {
        Orders orders = new Orders(plan.scenario());
        OrderSource source = new OrderSource.All(orders);
        Tally tally = new Tally(plan);
        work(plan, source, new Judge(), tally, () -> {
            afterEach.run();
            tally.witness().ifPresent(found -> source.close());
        });
        return summary(plan, orders, tally, null);
    }

    private void work(Plan plan, OrderSource source, Judge judge, Tally tally, Runnable afterEach) {
        boolean more = true;
        while (more) {
            more = engine.onStage(plan, stage -> {
                long since = System.nanoTime();
                for (Optional<StepInterleaving> next = source.take(); next.isPresent(); next = source.take()) {
                    StepInterleaving order = next.get();
                    Judge.Judgement judgement = judge.judge(stage, stage.play(order));
                    if (source.played(order)) {
                        tally.add(order, judgement);
                    }
                    afterEach.run();
                    if (sandboxes.wanted() && System.nanoTime() - since > TURN_NANOS) {
                        return true;
                    }
                }
                return false;
            });
        }
    }

    /** The witness is played again as a scenario of its own, so that what is shown is what the saved file gives. */
    private Exploration summary(Plan plan, Orders orders, Tally tally, @Nullable Long seed) {
        Optional<Tally.Witness> witness = tally.witness();
        if (witness.isEmpty()) {
            return tally.summary(orders, seed, null, null);
        }
        List<Step> steps = witness.get().steps().stream().map(plan.steps()::get).toList();
        Scenario scenario = plan.scenario().reordered(plan.scenario().name(), steps, plan.settings());
        Plan replay = engine.replan(plan, scenario, plan.settings());
        RunResult shown = engine.onStage(
                replay,
                stage -> Results.of(
                        replay, new Judge().judge(stage, stage.play(Schedule.fixed(replay.writtenOrder())))));
        return tally.summary(orders, seed, shown, ScenarioWriter.write(scenario));
    }
}
