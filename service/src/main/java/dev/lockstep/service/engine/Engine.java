package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.ServerInfo;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.LockstepConfig;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.Models;
import dev.lockstep.service.sandbox.Sandboxes;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import io.quarkus.runtime.ShutdownEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import jakarta.transaction.TransactionManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Plays scenarios through the application's own Hibernate and JTA. */
@Singleton
public class Engine {
    /** Below the JTA timeout, so that it is always Lockstep that ends a run. */
    private static final Duration LONGEST_TIME_LIMIT = Duration.ofMinutes(4);

    /** The words of SQL and HQL that can stand for the present time. */
    static final Pattern CLOCK =
            Pattern.compile("(?i)now|sysdate|curtime|instant|local|localtime(stamp)?|\\w+_time(stamp)?");

    private final Server server;
    private final Models models;
    private final Sandboxes sandboxes;
    private final TransactionManager transactionManager;
    private final Duration defaultTimeLimit;
    private volatile boolean stopping;

    Engine(
            Server server,
            Models models,
            Sandboxes sandboxes,
            TransactionManager transactionManager,
            LockstepConfig config) {
        this.server = server;
        this.models = models;
        this.sandboxes = sandboxes;
        this.transactionManager = transactionManager;
        this.defaultTimeLimit = config.runTimeLimit();
    }

    /** Decides the settings: those asked for, else the scenario's, else the server's. A transaction's own beat all three. */
    public Plan plan(Scenario scenario, Settings asked, @Nullable Duration timeLimit, BooleanSupplier cancelled) {
        return plan(scenario, models.of(scenario), asked, timeLimit, cancelled);
    }

    private Plan plan(
            Scenario scenario,
            Entities entities,
            Settings asked,
            @Nullable Duration timeLimit,
            BooleanSupplier cancelled) {
        ServerInfo info = server.refresh();
        Duration limit = requireNonNullElse(timeLimit, defaultTimeLimit);
        if (limit.isZero() || limit.compareTo(LONGEST_TIME_LIMIT) > 0) {
            throw new InputException(
                    "the time limit must be above 0, and " + Durations.format(LONGEST_TIME_LIMIT) + " at most");
        }
        Settings wanted = asked.or(scenario.settings());
        Settings settings = wanted.withSnapshotIsolation(server.snapshotSwitch(wanted.snapshotIsolation()))
                .or(info.defaults());
        List<String> units = scenario.units();
        List<Settings> unitSettings = units.stream()
                .map(unit -> scenario.transactions()
                        .getOrDefault(unit, Settings.UNSET)
                        .or(settings))
                .map(own -> own.withSnapshotIsolation(server.snapshotSwitch(own.snapshotIsolation())))
                .toList();
        requirePausesWithin(scenario, limit);
        List<Step> steps = new ArrayList<>(scenario.steps());
        units.forEach(unit -> steps.add(Step.of(unit, Verb.ROLLBACK, "", null, null, null)));
        boolean readsClock = scenario.mentions().stream().anyMatch(CLOCK.asMatchPredicate());
        return new Plan(
                scenario,
                settings,
                models.describe(info.environment()),
                dialect().engine(),
                entities,
                notes(scenario, info),
                units,
                unitSettings,
                steps,
                new Orders(scenario),
                readsClock,
                scenario.steps().stream().anyMatch(step -> step.lockWait() != null)
                        || scenario.mentions().stream()
                                .anyMatch(word -> word.matches("(?i)wait|.*timeout|max_statement_time|get_lock")),
                limit,
                cancelled,
                new AtomicReference<>());
    }

    /** What is asked for and has no effect. */
    private List<String> notes(Scenario scenario, ServerInfo info) {
        List<String> notes = new ArrayList<>();
        for (String option : server.asScenarios().overriddenOptions()) {
            notes.add("The option " + option + " of the database URL was not used: Lockstep sets it itself.");
        }
        if (info.environment().product() == Database.MYSQL
                && scenario.steps().stream()
                        .map(Step::lockWait)
                        .anyMatch(
                                wait -> wait != null && !wait.equals(Step.NOWAIT) && !wait.equals(Step.SKIP_LOCKED))) {
            notes.add(
                    "Hibernate sends MySQL no duration for a lock, so such a wait lasts until innodb_lock_wait_timeout.");
        }
        return notes;
    }

    /** A plan for the same request, with another scenario or other settings. */
    public Plan replan(Plan base, Scenario scenario, Settings asked) {
        return plan(scenario, base.entities(), asked, base.timeLimit(), base.cancelled());
    }

    private static void requirePausesWithin(Scenario scenario, Duration limit) {
        Duration paused = Duration.ZERO;
        for (Step step : scenario.steps()) {
            paused = paused.plus(step.pause());
            if (paused.compareTo(limit) >= 0) {
                throw new InputException(
                        step.line(),
                        "the pauses up to here reach the time limit of " + Durations.format(limit)
                                + ". --time-limit raises it.");
            }
        }
    }

    /** Puts the plan in a sandbox for the length of the work. */
    public <T> T withRunner(Plan plan, Function<ScenarioRunner, T> work) {
        return sandboxes.lend(
                plan.scenario(),
                plan.entities(),
                plan.given(),
                plan.firstLaid(),
                sandbox -> work.apply(new ScenarioRunner(this, plan, sandbox)));
    }

    void stop(@Observes ShutdownEvent event) {
        stopping = true;
    }

    boolean stopping() {
        return stopping;
    }

    Dialect dialect() {
        return server.dialect();
    }

    TransactionManager transactionManager() {
        return transactionManager;
    }
}
