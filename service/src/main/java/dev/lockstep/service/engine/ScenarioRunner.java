package dev.lockstep.service.engine;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.conflict.AccessAnalyzer;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.GivenPrimaryKeys;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.schedule.ProbePace;
import dev.lockstep.core.schedule.ReplayPolicy;
import dev.lockstep.scenario.AttributePath;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.EntityRows;
import dev.lockstep.service.mapping.GivenKeys;
import dev.lockstep.service.mapping.Workspace;
import dev.lockstep.service.sandbox.Lane;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** A plan in a sandbox, where it can be played any number of times, in any order. */
public final class ScenarioRunner {

    private final Engine engine;
    private final Plan plan;
    private final Sandbox sandbox;
    private final ResultBudget budget = new ResultBudget();
    private final GivenKeys givenKeys = new GivenKeys();
    private final EntityRows rows;
    private final SqlRows sqlRows;
    private final Fixture fixture;

    /** A connection remembers the last id that it generated, which is the one trace that a plain INSERT leaves on it. */
    private final boolean readsLastId;

    /** Then a connection that the server ends is the scenario's own doing. */
    final boolean endsIdleSessions;

    private final long mostTransactions;
    private final Map<String, String> translations = new ConcurrentHashMap<>();

    private final Map<Step, NativeSql> nativeSql = new ConcurrentHashMap<>();
    private final ProbePace pace = new ProbePace();

    private enum Extra {
        LOCKS,
        VERSIONS,
        OTHER_IDS
    }

    /** A step's statement with its tables named, and a question mark for each of these paths. */
    record NativeSql(String text, List<AttributePath> parameters) {}

    ScenarioRunner(Engine engine, Plan plan, Sandbox sandbox) {
        this.engine = engine;
        this.plan = plan;
        this.sandbox = sandbox;
        this.rows = new EntityRows(plan.entities(), plan.versioning(), givenKeys);
        this.sqlRows = new SqlRows(givenKeys, budget);
        this.fixture = new Fixture(this, givenKeys);
        this.endsIdleSessions = plan.scenario().mentions().stream()
                .anyMatch(word -> word.matches("(?i)idle_\\w*timeout|(transaction|wait)_timeout"));
        this.mostTransactions = plan.writtenOrder().stream()
                .filter(step -> plan.steps().get(step).verb().endsTransaction())
                .count();
        this.readsLastId = plan.scenario().mentions().stream()
                .anyMatch(word -> word.matches("(?i)last_insert_id|lastval|currval|identity"));
    }

    /** Plays the steps as the file has them, and refuses a step that works in no order. */
    public ScenarioTrace playAsWritten(boolean shown) {
        ScenarioTrace play = shown ? show() : play(Schedule.fixed(plan, plan.writtenOrder()));
        new Mistakes(this).requireNone(play);
        return play;
    }

    /** Plays the steps as the file has them, with all that a reader wants to know of its locks and failures. */
    public ScenarioTrace show() {
        return new OwnFailures(this).named(play(Schedule.fixed(plan, plan.writtenOrder()), Set.of(Extra.LOCKS)));
    }

    /** As {@link #playSerially}, and reads the versions that Hibernate checks if asked to. */
    ScenarioTrace playChecked(List<Integer> steps, boolean versions) {
        return play(new Schedule.Fixed(plan, steps, true), versions ? Set.of(Extra.VERSIONS) : Set.of());
    }

    /** Plays another order, in which a step that meets data that it cannot use only fails its transaction. */
    public ScenarioTrace play(Schedule schedule) {
        return play(schedule, Set.of());
    }

    /**
     * Plays steps that do not overlap, and so do not depend on the clock. One that waits is ended at once.
     *
     * @param otherIds whether the counters start further on than in other plays
     */
    public ScenarioTrace playSerially(List<Integer> steps, boolean otherIds) {
        return play(new Schedule.Fixed(plan, steps, true), otherIds ? Set.of(Extra.OTHER_IDS) : Set.of());
    }

    /** However long the server takes to look for a deadlock, that is waited out: a scenario has one result on every server. */
    private ScenarioTrace play(Schedule schedule, Set<Extra> extras) {
        boolean oneSecond = !schedule.serial()
                && fixture.hasWholeSecondVersions()
                && plan.steps().stream().noneMatch(step -> step.verb() == Verb.PAUSE);
        try {
            ReplayPolicy replays = new ReplayPolicy();
            ScenarioTrace play;
            ReplayPolicy.Chance chance;
            Optional<SchemaModel> purging;
            do {
                Instant start = fixture.lay(extras.contains(Extra.OTHER_IDS), !schedule.serial());
                // After that, because a lane starts in the sandbox's schema, which may only just have been made.
                List<Lane> lanes = sandbox.lanes(plan.units().size());

                purging = !schedule.serial() && Purge.canShowAmong(engine.dialect(), mostTransactions)
                        ? Optional.of(sandbox.statements().schemaModel())
                        : Optional.empty();
                StepDispatcher dispatcher = prepare(schedule, extras, lanes, replays.dwell());
                try (Scope unused = purging.isPresent() ? sandbox.holdBackPurge() : Scope.NONE) {
                    play = dispatcher.run();
                }
                Instant end = Instant.now();
                chance = new ReplayPolicy.Chance(
                        play.hasEarlyVictim(),
                        extras.contains(Extra.LOCKS) && play.hasUntoldDeadlock(),
                        Optional.of(Duration.between(start, end))
                                .filter(took -> oneSecond && start.getEpochSecond() != end.getEpochSecond()));
            } while (replays.again(chance, sandbox.deadlockDelay()));
            List<String> notes = new ArrayList<>();
            chance.crossedSecond()
                    .ifPresent(took -> notes.add(
                            "This run did not fit into one clock second, so a whole-second version may have moved."));
            if (purging.isPresent()) {
                play.purgeNote(engine.dialect(), purging.get()).ifPresent(notes::add);
            }
            notes.addAll(sandbox.notes());
            return play.leaving(new FinalRows(this, fixture).read(!schedule.serial(), notes));
        } catch (SQLException e) {
            sandbox.spoil();
            throw DatabaseException.during("running " + plan.scenario().name(), e);
        } catch (DatabaseException e) {
            sandbox.spoil();
            throw e;
        }
    }

    private StepDispatcher prepare(Schedule schedule, Set<Extra> extras, List<Lane> lanes, Duration dwell)
            throws SQLException {
        if (readsLastId) {
            sandbox.resetLanes();
        }
        schedule.rewind();
        budget.renew();
        Optional<LockRecorder> locks = extras.contains(Extra.LOCKS)
                ? Optional.of(new LockRecorder(sandbox.locks(), true, column -> false))
                : Optional.empty();
        return new StepDispatcher(
                this,
                lanes,
                schedule,
                dwell,
                new TransactionWorker.Gathering(locks, extras.contains(Extra.VERSIONS), schedule.log()));
    }

    /** What tells which statements can change places. Empty where idle time counts, which every other move adds to. */
    public Optional<Assumptions> effects() {
        if (endsIdleSessions) {
            return Optional.empty();
        }
        try {
            fixture.lay(false, false);
            AccessAnalyzer statements = sandbox.statements();
            GivenPrimaryKeys given = new GivenPrimaryKeys(
                    sandbox.steward(),
                    statements.schemaModel(),
                    sandbox.tables().filled()::contains);
            return Optional.of(new Assumptions(statements, given));
        } catch (SQLException e) {
            sandbox.spoil();
            throw DatabaseException.during(
                    "reading the tables of " + plan.scenario().name(), e);
        }
    }

    ProbePace pace() {
        return pace;
    }

    /** The schema, the given rows and the steps each get the time limit. Making a sandbox is not the scenario's time. */
    long deadline() {
        return System.nanoTime() + plan.timeLimit().toNanos();
    }

    void requireTime(long deadline, Supplier<@Nullable StepTrace> running) {
        if (plan.cancelled().getAsBoolean() || engine.stopping()) {
            throw new CancellationException();
        }
        if (System.nanoTime() - deadline > 0) {
            StepTrace step = running.get();
            throw outOfTime(step == null ? 0 : step.step.line());
        }
    }

    InputException outOfTime(int line) {
        return OutOfTimeException.playing(line, plan.timeLimit());
    }

    EntityPersister entity(String name) {
        return plan.entities().require(name, plan.versioning());
    }

    /** JPQL with the run's item entity in place of {@code Item}. */
    String jpql(String text) {
        return translations.computeIfAbsent(
                "jpql " + text,
                key -> SqlText.replaceWords(
                        text,
                        word -> word.equals(BuiltInEntities.ITEM)
                                ? entity(word).getMappedClass().getSimpleName()
                                : word));
    }

    /** SQL with tables in place of <code>${Entity}</code>. */
    String sql(String text) {
        return translations.computeIfAbsent(
                "sql " + text, key -> inBody(SqlText.replaceTables(text, name -> tableOf(entity(name)))));
    }

    /** An entity's name stands for its table even where a variable has it too. */
    NativeSql nativeSql(Step step) {
        return nativeSql.computeIfAbsent(step, key -> {
            List<AttributePath> parameters = new ArrayList<>();
            String text = SqlText.replaceTables(step.subject(), name -> {
                if (plan.entities().find(name, plan.versioning()).isPresent()
                        || !plan.scenario().isVariable(step, name)) {
                    return tableOf(entity(name));
                }
                parameters.add(AttributePath.parse(name));
                return "?";
            });
            return new NativeSql(inBody(text), parameters);
        });
    }

    private String inBody(String sql) {
        return SqlText.replaceTablesInBody(
                sql, name -> plan.entities().find(name, plan.versioning()).map(ScenarioRunner::tableOf));
    }

    private static String tableOf(EntityPersister entity) {
        return entity.getMappedTableDetails().getTableName();
    }

    /** When the given rows were first made, if every play starts from those. */
    public Optional<Instant> givenAt() {
        return fixture.copy().filter(copy -> !copy.expires()).map(GivenCopy::takenAt);
    }

    /** The primary keys of the scenario's own tables. */
    public Set<ValuePath> primaryKeys() {
        return sandbox.tables().own().stream()
                .filter(table -> table.primaryKey().size() == 1)
                .map(table -> ValuePath.ofColumn(
                        table.name(), table.primaryKey().get(0).replaceAll("^[`\"]|[`\"]$", "")))
                .collect(toSet());
    }

    /** False if its steps only find and change Lockstep's own entities, in which nothing varies but versions. */
    public boolean mayGenerateValues() {
        Scenario scenario = plan.scenario();
        return scenario.steps().stream()
                        .anyMatch(step ->
                                step.verb().hasStatement() || step.verb() == Verb.PERSIST || step.verb() == Verb.MERGE)
                || !BuiltInEntities.NAMES.containsAll(fixture.named().keySet())
                || !scenario.schema().isEmpty();
    }

    Workspace newWorkspace() {
        return new Workspace(plan.entities(), rows, plan.versioning());
    }

    public Plan plan() {
        return plan;
    }

    Entities entities() {
        return plan.entities();
    }

    Engine engine() {
        return engine;
    }

    Sandbox sandbox() {
        return sandbox;
    }

    ResultBudget budget() {
        return budget;
    }

    EntityRows rows() {
        return rows;
    }

    SqlRows sqlRows() {
        return sqlRows;
    }
}
