package dev.lockstep.testkit.internal.runtime;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.schedule.ProbePace;
import dev.lockstep.core.schedule.ReplayPolicy;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.core.search.Runner;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.undo.Undo;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.limits.Restart;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.outside.Applications;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.state.ObservationReader;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs the calls in one order after another, each from the same rows. */
public final class CallRunner implements CallDispatcher.Host {
    /** A race has many orders, so a longer delay is not waited out. The earliest waiter is then always the victim. */
    private static final Duration SHORT_DEADLOCK_DELAY = Duration.ofMillis(500);

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final StatementRouter router;
    private final CallThreads threads;
    private final ObservationReader reader;
    private final ReturnValues returnValues;
    private final TimeBudget clock;
    private final Applications applications;
    public final Lessons lessons;
    private final ProbePace pace = new ProbePace();

    /** In any execution so far. A search begins with a serial one, and an order that is asked for has none before it. */
    private long mostTransactions;

    private boolean playsFaults;

    private record InTurn(Workers workers, Turns turns) implements Chooser {
        @Override
        public boolean takes(int worker) {
            return workers.isTask(worker)
                    ? !turns.dropped().contains(worker)
                    : turns.order().contains(worker);
        }

        @Override
        public Optional<Choice> choose(List<Choice> able, List<Position> positions, List<CallState> calls) {
            return workers.inTurn(turns.order(), positions, Choice.workers(able))
                    .map(Choice::of);
        }
    }

    public CallRunner(
            RaceSpec spec,
            RaceDatabase database,
            StatementRouter router,
            CallThreads threads,
            ObservationReader reader,
            ReturnValues returnValues,
            TimeBudget clock,
            Applications applications,
            Lessons lessons) {
        this.lessons = lessons;
        this.applications = applications;
        this.spec = spec;
        this.database = database;
        this.router = router;
        this.threads = threads;
        this.reader = reader;
        this.returnValues = returnValues;
        this.clock = clock;

        this.mostTransactions = spec.only() == null ? 0 : Long.MAX_VALUE;
    }

    /** Whether faults are among the choices from now on. A serial order never has one. */
    public void playFaults(boolean on) {
        playsFaults = on;
    }

    public boolean playsFaults() {
        return playsFaults;
    }

    /** All calls one after the other. A detailed execution also gathers what only a report needs. */
    public Trace serially(boolean detailed) {
        return play(new InTurn(spec.workers(), Turns.ofAll(spec)), Duration.ZERO, detailed, Duration.ZERO);
    }

    /** Some of them, with each operation held up, which shows what measures time. */
    public Trace slowly(Turns turns, Duration delay) {
        return play(new InTurn(spec.workers(), turns), Duration.ZERO, false, delay);
    }

    /** All calls, from a prefix on. With assumptions, it logs what each move does to the others. */
    public Runner.Execution<Trace> from(Prefix prefix, @Nullable Assumptions assumptions) {
        return interleave(prefix, List.of(), false, assumptions, Duration.ZERO);
    }

    /** The same choices again, in detail, and with each operation held up by the delay. */
    public Runner.Execution<Trace> replay(Runner.Execution<Trace> execution, Duration delay) {
        // An order that was asked for can have moves that a search would not make.
        return spec.only() == null
                ? interleave(execution.order().played(), List.of(), true, null, delay)
                : interleave(Prefix.EMPTY, execution.trace().order(), true, null, delay);
    }

    /** All calls, with the given moves first. */
    public Runner.Execution<Trace> exactly(List<OrderText.Move> moves) {
        return interleave(Prefix.EMPTY, moves, true, null, Duration.ZERO);
    }

    /** False once a call's thread could not be ended. */
    public boolean canRunAgain() {
        return !threads.anyAbandoned();
    }

    private Runner.Execution<Trace> interleave(
            Prefix prefix,
            List<OrderText.Move> forced,
            boolean detailed,
            @Nullable Assumptions assumptions,
            Duration holdUp) {
        Duration delay =
                database.deadlockDelay.compareTo(SHORT_DEADLOCK_DELAY) < 0 ? database.deadlockDelay : Duration.ZERO;
        ReplayPolicy replays = new ReplayPolicy();
        while (true) {
            Steering steering = new Steering(
                    prefix, forced, assumptions, database.dialect.sessions().batchIsAtomic(), spec.isSymmetric());
            Trace trace = play(steering, replays.dwell(), detailed, holdUp);
            if (!steering.hasMadeAllForced()) {
                throw new RaceException(
                        "the order in .only(…) does not fit these calls: they wait or end elsewhere than when it was found."
                                + " If the code has changed since, remove that line and let the race search again.");
            }
            steering.order.reached(List.of());
            List<TraceEvent.Sent> victims =
                    trace.sent().filter(TraceEvent.Sent::lostDeadlock).toList();
            ReplayPolicy.Chance chance = new ReplayPolicy.Chance(
                    victims.stream().anyMatch(step -> step.waited().isPresent()),
                    detailed && trace.deadlocks().size() < victims.size(),
                    Optional.empty());
            if (!canRunAgain() || !replays.again(chance, delay)) {
                return new Runner.Execution<>(trace, steering.order);
            }
        }
    }

    private Trace play(Chooser chooser, Duration dwell, boolean detailed, Duration delay) {
        Undo undo = database.undo();
        int learnt = lessons.count() + undo.layout.surprises();
        boolean judged = !(chooser instanceof InTurn);
        clock.require(List::of);
        try {
            undo.restore();
            database.requireUndisturbed();
            applications.emptyCaches();
            for (Callable<?> action : spec.beforeEach()) {
                hook(action).ifPresent(thrown -> {
                    throw new RaceException("beforeEach threw " + thrown, thrown);
                });
            }
            CallDispatcher dispatcher = new CallDispatcher(
                    spec,
                    database,
                    threads,
                    this,
                    new Scheduler(pace, dwell),
                    chooser,
                    new Manner(
                            judged,
                            detailed ? Optional.of(database.lockRecorder()) : Optional.empty(),
                            delay,
                            judged && playsFaults ? spec.faults() : FaultPlan.NONE),
                    lessons);
            TraceRecorder record;
            boolean holdsPurge = judged && Purge.canShowAmong(database.dialect, mostTransactions);
            int watched = undo.watched();
            router.playing(dispatcher);
            try (Scope unused = holdsPurge ? database.holdBackPurge() : Scope.NONE) {
                record = dispatcher.run();
            } finally {
                router.playing(null);
            }
            List<Snapshot.Difference> rows = undo.differences();
            database.requireUndisturbed();
            router.requireUndisturbed();
            if ((applications.watch()
                            || lessons.count() + undo.layout.surprises() != learnt
                            || (holdsPurge && undo.watched() != watched))
                    && canRunAgain()) {
                throw new Restart();
            }
            Trace trace = record.trace(
                    reader.facts(record.outcomes, record.taskEnds, record.fates(), record.effects(), rows));
            mostTransactions = Math.max(
                    mostTransactions,
                    trace.sent().filter(TraceEvent.Sent::endsTransaction).count());
            if (dispatcher.faults.anyCrash()) {
                applications.crashed(trace.all(TraceEvent.Shared.class)
                        .map(TraceEvent.Shared::state)
                        .collect(toSet()));
            }
            if (record.leftUncommitted && trace.faults().isEmpty()) {
                requireCommitsSeen(trace, !rows.isEmpty());
            }
            return judged && trace.hang().isEmpty() ? checkInvariants(trace) : trace;
        } catch (SQLException e) {
            throw RaceDatabase.failure(e);
        }
    }

    /** Under JTA a pool commits below the connection that it hands out. A commit that is no point of choice hides races. */
    private static void requireCommitsSeen(Trace trace, boolean rowsChanged) {
        if (trace.sent().noneMatch(TraceEvent.Sent::commits)
                && (rowsChanged || trace.sent().noneMatch(step -> step.kind() == TraceEvent.Kind.CLOSE))) {
            throw new RaceException(
                    "the calls write in transactions whose commit does not come through Lockstep. Either they never"
                            + " commit, or a JTA pool commits behind Race.watch: then set Lockstep's driver on the pool instead.");
        }
    }

    private Trace checkInvariants(Trace trace) {
        for (RaceSpec.Invariant invariant : spec.invariants()) {
            Optional<Throwable> thrown = hook(invariant.check());
            if (thrown.isPresent()) {
                return trace.breaking(new Trace.Broken(invariant.name(), thrown.get()));
            }
        }
        return trace;
    }

    private Optional<Throwable> hook(Callable<?> action) {
        router.inHook(true);
        try {
            action.call();
            return Optional.empty();
        } catch (Exception | AssertionError thrown) {
            return Optional.of(thrown);
        } finally {
            router.inHook(false);
        }
    }

    @Override
    public CallOutcome run(int call) {
        return CallOutcome.of(spec, spec.call(call), returnValues);
    }

    @Override
    public ReturnValues values() {
        return returnValues;
    }

    @Override
    public void emptyCaches() {
        router.asKit(applications::emptyCaches);
    }

    @Override
    public Notes notes() {
        return router.notes;
    }

    @Override
    public void requireGoingOn(Supplier<List<String>> whereabouts) {
        router.requireUndisturbed();
        clock.require(whereabouts);
    }
}
