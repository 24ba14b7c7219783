package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Progress;
import dev.lockstep.result.Advice;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Explores a scenario under each combination of settings, and says which keep it safe. */
@Singleton
class Advisor {
    private static final List<LockMode> LOCK_MODES = List.of(
            LockMode.NONE,
            LockMode.OPTIMISTIC,
            LockMode.OPTIMISTIC_FORCE_INCREMENT,
            LockMode.PESSIMISTIC_READ,
            LockMode.PESSIMISTIC_WRITE,
            LockMode.PESSIMISTIC_FORCE_INCREMENT);

    private final Engine engine;
    private final Explorer explorer;
    private final Crew crew;

    Advisor(Engine engine, Explorer explorer, Crew crew) {
        this.engine = engine;
        this.explorer = explorer;
        this.crew = crew;
    }

    /** The combinations that can apply, as far as can be told without running them. */
    List<Plan> candidates(Plan base, SettingsGrid asked) {
        Scenario scenario = base.scenario();
        boolean lockable = scenario.steps().stream()
                .anyMatch(step -> (step.verb() == Verb.FIND || step.verb() == Verb.QUERY) && step.mode() == null);
        List<Isolation> levels = Arrays.stream(Isolation.values())
                .filter(level -> base.environment().caveat(level).isEmpty())
                .toList();
        boolean findsItem = scenario.steps().stream()
                .filter(Step::namesEntity)
                .anyMatch(step -> step.subject().equals(BuiltInEntities.ITEM));
        SettingsGrid everything = new SettingsGrid(
                levels,
                ItemRules.versionings(scenario),
                Stream.ofNullable(base.settings().snapshotIsolation()).toList(),
                lockable ? LOCK_MODES : List.of(LockMode.NONE));
        return asked.or(everything).cells().stream()
                .filter(cell -> !(findsItem
                        && cell.lockModeOrNone().needsVersion()
                        && cell.versioningOrNone() == Versioning.NONE))
                .map(cell -> engine.replan(base, scenario, cell))
                .toList();
    }

    Advice advise(Plan base, List<Plan> candidates, Consumer<Progress> progress) {
        Queue<Plan> waiting = new ConcurrentLinkedQueue<>(candidates);
        List<Exploration> safe = new CopyOnWriteArrayList<>();
        List<Advice.Unsafe> unsafe = new CopyOnWriteArrayList<>();
        List<Advice.Inapplicable> inapplicable = new CopyOnWriteArrayList<>();
        AtomicLong played = new AtomicLong();
        AtomicReference<@Nullable InputException> mistake = new AtomicReference<>();
        Runnable afterEach = () -> progress.accept(new Progress(
                played.incrementAndGet(),
                (double) (safe.size() + unsafe.size() + inapplicable.size()) / candidates.size()));
        Runnable work = () -> {
            for (Plan plan = waiting.poll(); plan != null; plan = waiting.poll()) {
                try {
                    explorer.rehearse(plan);
                    Exploration found = explorer.untilAnomaly(plan, afterEach);
                    RunResult witness = found.witness();
                    if (witness != null) {
                        unsafe.add(new Advice.Unsafe(plan.settings(), witness));
                    } else {
                        safe.add(found);
                    }
                } catch (OutOfTimeException e) {
                    throw e;
                } catch (InputException e) {
                    mistake.compareAndSet(null, e);
                    inapplicable.add(new Advice.Inapplicable(plan.settings(), e.reason()));
                }
            }
        };
        crew.run(crew.sizeFor(base.scenario()), work, waiting::clear);
        if (safe.isEmpty() && unsafe.isEmpty()) {
            throw requireNonNullElse(
                    mistake.get(),
                    new InputException(
                            "none of these settings can apply: a lock mode that checks a version needs a versioning"));
        }
        Comparator<Settings> order = Comparator.comparing(Settings::versioningOrNone)
                .thenComparing(Settings::lockModeOrNone)
                .thenComparing(settings -> requireNonNull(settings.isolation()))
                .thenComparing(settings -> Boolean.TRUE.equals(settings.snapshotIsolation()));
        Comparator<Exploration> cheapestFirst = Comparator.<Exploration>comparingInt(
                        found -> intrusion(found.settings()))
                .thenComparingDouble(found -> (double) found.failed() / found.interleavings())
                .thenComparing(Exploration::settings, order);
        return new Advice(
                base.scenario().name(),
                base.environment(),
                base.scenario().usesItem(),
                priced(base.scenario(), safe.stream().sorted(cheapestFirst).toList()),
                unsafe.stream()
                        .sorted(Comparator.comparing(Advice.Unsafe::settings, order))
                        .toList(),
                inapplicable.stream()
                        .sorted(Comparator.comparing(Advice.Inapplicable::settings, order))
                        .toList());
    }

    /**
     * A version costs least, then a lock mode, then serializable, which changes every statement. Read-uncommitted comes
     * last: it is never a saving, and lets in dirty reads that this one scenario may not show.
     */
    private static int intrusion(Settings settings) {
        return (settings.versioningOrNone() == Versioning.NONE ? 0 : 1)
                + (settings.lockModeOrNone() == LockMode.NONE ? 0 : 2)
                + (settings.isolation() == Isolation.SERIALIZABLE ? 4 : 0)
                + (settings.isolation() == Isolation.READ_UNCOMMITTED ? 8 : 0);
    }

    private static List<Advice.Safe> priced(Scenario scenario, List<Exploration> ranked) {
        List<Advice.Safe> safe = new ArrayList<>();
        for (Exploration found : ranked) {
            boolean redundant = safe.stream().anyMatch(simpler -> covers(simpler.settings(), found.settings()));
            safe.add(new Advice.Safe(
                    found.settings(),
                    found.interleavings(),
                    found.waits(),
                    found.failed(),
                    found.failures(),
                    code(scenario, found.settings()),
                    redundant));
        }
        return safe;
    }

    /** Whether the second has every protection of the first, taking one kind of version for another. */
    private static boolean covers(Settings simpler, Settings other) {
        Isolation needed = requireNonNull(simpler.isolation());
        return (simpler.versioningOrNone() == Versioning.NONE || other.versioningOrNone() != Versioning.NONE)
                && (simpler.lockModeOrNone() == LockMode.NONE || simpler.lockModeOrNone() == other.lockModeOrNone())
                && (needed == Isolation.READ_COMMITTED || needed.compareTo(requireNonNull(other.isolation())) <= 0)
                && (!Boolean.TRUE.equals(simpler.snapshotIsolation())
                        || Boolean.TRUE.equals(other.snapshotIsolation()));
    }

    private static List<String> code(Scenario scenario, Settings settings) {
        List<String> code = new ArrayList<>();
        if (scenario.usesItem()) {
            code.addAll(
                    switch (settings.versioningOrNone()) {
                        case NONE -> List.of();
                        case INT -> List.of("@Version int version;");
                        case TIMESTAMP -> List.of("@Version Timestamp version;");
                        case TIMESTAMP_SECONDS -> List.of("@Version @Column(secondPrecision = 0) Timestamp version;");
                    });
        }
        if (settings.lockModeOrNone() != LockMode.NONE) {
            String mode = "LockModeType." + settings.lockModeOrNone().name();
            scenario.steps().stream()
                    .filter(step -> step.mode() == null && (step.verb() == Verb.FIND || step.verb() == Verb.QUERY))
                    .map(step -> step.verb() == Verb.FIND
                            ? "em.find(" + step.subject() + ".class, id, " + mode + ")"
                            : "query.setLockMode(" + mode + ")")
                    .distinct()
                    .forEach(code::add);
        }
        code.add("connection.setTransactionIsolation(TRANSACTION_"
                + requireNonNull(settings.isolation()).name() + ")");
        if (Boolean.TRUE.equals(settings.snapshotIsolation())) {
            code.add("SET innodb_snapshot_isolation = ON");
        }
        return code;
    }
}
