package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Progress;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.Advice;
import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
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
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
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
    private final ExplorerThreads threads;
    private final Server server;

    Advisor(Engine engine, Explorer explorer, ExplorerThreads threads, Server server) {
        this.server = server;

        this.engine = engine;
        this.explorer = explorer;
        this.threads = threads;
    }

    /** The combinations that can apply, as far as can be told without running them. */
    List<Plan> candidates(Plan base, SettingsGrid asked) {
        Scenario scenario = base.scenario();
        boolean lockable = scenario.steps().stream().anyMatch(Step::takesDefaultLockMode);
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

    Advice advise(Plan base, List<Plan> candidates, Extent extent, Consumer<Progress> progress) {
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
                    Exploration found = explorer.untilAnomaly(plan, extent, afterEach);
                    RunResult witness = found.witness();
                    if (witness != null) {
                        unsafe.add(new Advice.Unsafe(plan.settings(), witness));
                    } else if (!found.complete()) {
                        throw new InputException("with "
                                + plan.settings().describe(base.scenario().usesItem())
                                + ", no anomaly showed within the limit of " + Text.count(extent.mostPlayed(), "order")
                                + " played, and nothing is known of the others");
                    } else {
                        safe.add(found);
                    }
                } catch (OutOfTimeException e) {
                    throw e;
                } catch (InputException e) {
                    mistake.compareAndSet(null, e);
                    inapplicable.add(new Advice.Inapplicable(plan.settings(), e.reason()));
                } finally {
                    plan.firstLaid().set(null);
                }
            }
        };
        threads.run(threads.sizeFor(base), work, waiting::clear);
        if (safe.isEmpty() && unsafe.isEmpty()) {
            throw requireNonNullElse(
                    mistake.get(),
                    new InputException(
                            "none of these settings can apply: a lock mode that checks a version needs a versioning"));
        }
        Ranking ranking = new Ranking(
                base.scenario(), requireNonNull(server.info().defaults().isolation()));
        List<Advice.Safe> ranked = ranking.of(safe);
        return new Advice(
                base.scenario().name(),
                base.environment(),
                base.scenario().usesItem(),
                ranked,
                unsafe.stream()
                        .sorted(Comparator.comparing(Advice.Unsafe::settings, Ranking.BY_NAME))
                        .toList(),
                inapplicable.stream()
                        .sorted(Comparator.comparing(Advice.Inapplicable::settings, Ranking.BY_NAME))
                        .toList(),
                Stream.of(
                                failureNotes(ranked, safe),
                                unversioned(base.scenario(), base.entities(), unsafe),
                                safe.stream()
                                        .flatMap(found -> found.notes().stream())
                                        .distinct()
                                        .sorted()
                                        .toList())
                        .flatMap(List::stream)
                        .toList());
    }

    /** What no setting can mend, told from the best of them. */
    private static List<String> failureNotes(List<Advice.Safe> ranked, List<Exploration> safe) {
        List<String> notes = new ArrayList<>();
        List<Failure> failures = ranked.stream()
                .limit(1)
                .flatMap(best -> safe.stream().filter(found -> found.settings().equals(best.settings())))
                .flatMap(found -> found.failureWitnesses().stream())
                .flatMap(witness -> witness.run().transactions().values().stream())
                .flatMap(transaction -> Stream.ofNullable(transaction.failure()))
                .toList();
        if (!ranked.isEmpty()
                && ranked.stream().allMatch(each -> each.failures().containsKey(FailureKind.DEADLOCK.keyword()))) {
            notes.add("No setting ends the deadlock: the transactions have to change. "
                    + failures.stream()
                            .flatMap(failure -> Stream.ofNullable(failure.deadlock()))
                            .map(Deadlock::remedy)
                            .findFirst()
                            .orElse("Until then, retry its victim."));
        }
        failures.stream()
                .filter(Failure::failsAlone)
                .map(Failure::advice)
                .distinct()
                .forEach(notes::add);
        return notes;
    }

    /** The one remedy that cannot be tried here, because a user's entity keeps its mapping. A version guards no insert. */
    private static List<String> unversioned(Scenario scenario, Entities entities, List<Advice.Unsafe> unsafe) {
        List<String> sent = unsafe.stream()
                .flatMap(each -> each.witness().steps().stream())
                .flatMap(step -> step.sql().stream())
                .toList();
        return scenario.mentions().stream()
                .filter(name -> !BuiltInEntities.NAMES.contains(name))
                .filter(name -> entities.find(name, Versioning.NONE)
                        .filter(entity -> !entity.isVersioned() && isChanged(entity, sent))
                        .isPresent())
                .map(name -> name + " has no @Version, which is often the simplest remedy. Add one, and ask again.")
                .toList();
    }

    /** A change to one of its own collections raises its version too. */
    private static boolean isChanged(EntityPersister entity, List<String> sent) {
        List<String> tables = new ArrayList<>(List.of(entity.getPropertySpaces()));
        entity.forEachAttributeMapping(attribute -> {
            if (attribute instanceof PluralAttributeMapping collection
                    && !collection.getCollectionDescriptor().isInverse()) {
                tables.add(collection.getCollectionDescriptor().getTableName());
            }
        });
        return sent.stream()
                .map(SqlDescription::of)
                .filter(sql -> sql.verb().matches("update|delete"))
                .flatMap(sql -> sql.clauses().tables().stream().limit(1))
                .anyMatch(target -> tables.stream().anyMatch(target.written()::equalsIgnoreCase));
    }
}
