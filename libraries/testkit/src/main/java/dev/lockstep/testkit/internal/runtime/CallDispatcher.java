package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.Wait;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Plays the calls once: it stops each worker before each operation, and tells the scheduler which moves next. */
final class CallDispatcher implements Scheduler.Policy {

    private static final int MOST_STEPS = 100_000;

    /** What an execution needs of the race around it. */
    interface Host {
        /** Runs a call, on its own thread. */
        CallOutcome run(int call);

        ReturnValues values();

        Notes notes();

        /** Empties the caches that live in the process. */
        void emptyCaches();

        /** Throws if the race must not go on. The supplier says where the calls stand. */
        void requireGoingOn(Supplier<List<String>> whereabouts);
    }

    final CallOwners owners;
    final CallSender sender;
    final OutsideSender outside;
    final TaskDesk tasks;
    final FaultDesk faults;
    final Lessons lessons;

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final CallThreads threads;
    private final Host host;
    private final Scheduler scheduler;
    final Chooser chooser;
    private final Optional<LockRecorder> locks;
    private final Roster roster;
    private final List<CallState> calls;
    private final CallEffects effects;
    private final Attempts attempts;
    private final WaitWatch waits;
    private final PollCycles cycles;
    private final IdlePolling polling;
    private @Nullable CallState lastMover;
    private final TraceRecorder recorder;
    private volatile boolean ended;
    /** An execution of some of the calls that has not begun. */
    CallDispatcher(
            RaceSpec spec,
            RaceDatabase database,
            CallThreads threads,
            Host host,
            Scheduler scheduler,
            Chooser chooser,
            Manner manner,
            Lessons lessons) {
        this.spec = spec;
        this.lessons = lessons;
        this.database = database;
        this.threads = threads;
        this.host = host;
        this.scheduler = scheduler;
        this.chooser = chooser;
        this.locks = manner.locks();
        this.roster = new Roster(spec, chooser);
        this.calls = roster.all;
        this.recorder = new TraceRecorder(spec.workers());
        this.effects = new CallEffects(chooser.log());
        this.owners = new CallOwners(spec, threads.background, calls, scheduler, () -> ended, host.notes());
        this.faults =
                new FaultDesk(spec, manner.faults(), database, roster, scheduler, recorder, effects, host.notes());
        this.sender =
                new CallSender(spec, database, scheduler, recorder, manner, lessons, effects, faults, () -> ended);
        this.tasks = new TaskDesk(roster, scheduler, lessons, effects, host.values(), this::play);
        this.outside = new OutsideSender(
                spec, scheduler, recorder, tasks, faults, effects, chooser, host.values(), host.notes(), () -> ended);
        this.attempts = new Attempts(faults, outside, recorder, this::restart);
        this.waits = new WaitWatch(spec, database, calls, new JavaWaits(roster, threads.idle));
        this.cycles = new PollCycles(calls, lessons, database.snapshot().store());
        this.polling = new IdlePolling(calls, cycles, lessons, recorder, !manner.splitsCommits());
    }

    /** However it ends, no call is left running and no transaction open. */
    TraceRecorder run() throws SQLException {
        try {
            scheduler.run(this);
        } catch (Standstill e) {
            recorder.hang = Optional.of(e.hang);
        } finally {
            ended = true;
            recorder.close(waits.inJava.overtaken());
            recorder.taskEnds = tasks.ends(recorder.taskOutcomes);
            tasks.dropUnstarted();
            Unwinding.finish(database.key, threads, calls, recorder);
            faults.cleanPool();
        }
        return recorder;
    }

    @Override
    public int next() {
        Optional<CallState> freed = calls.stream()
                .filter(call -> call.phase == CallState.Phase.FREED)
                .findFirst()
                .or(faults::unwinding)
                .or(polling::goingOn);
        if (freed.isPresent()) {
            return move(freed.get());
        }
        if (faults.wakesAny()) {
            return Scheduler.NONE;
        }
        boolean afterwards = roster.callsHaveEnded();
        List<Integer> able = calls.stream()
                .filter(call -> afterwards || !spec.workers().runsAfterwards(call.index))
                .filter(call -> call.phase == CallState.Phase.UNSTARTED
                        || (call.phase == CallState.Phase.PAUSED
                                && (chooser.isForced()
                                        || cycles.fruitlessRound(call).isEmpty())))
                .map(call -> call.index)
                .sorted(spec.workers()::compare)
                .toList();
        List<Position> positions = roster.positions();
        Optional<Choice> next = able.isEmpty()
                ? Optional.empty()
                : afterwards
                        ? spec.workers().inTurn(spec.thens(), positions, able).map(Choice::of)
                        : chooser.choose(faults.choices(able), positions, calls);
        if (next.isEmpty()) {
            if (polling.isHopeless()
                    && calls.stream().noneMatch(call -> call.wait != null && call.wait.kind() == Wait.Kind.BUSY)) {
                throw standstill();
            }
            Optional<CallState> poller = polling.next();
            if (poller.isEmpty() && waits.isHopeless()) {
                throw standstill();
            }
            return poller.map(this::move).orElse(Scheduler.NONE);
        }
        polling.interrupted();
        CallState call = calls.get(next.get().worker());
        if (afterwards) {
            effects.stop();
        } else {
            recorder.moves.add(new Trace.Move(call.index, positions, counts(call), FaultKind.of(next.get())));
            faults.chosen(call, next.get());
        }
        return move(call);
    }

    private int counts(CallState call) {
        PendingStep step = call.step;
        return step == null ? 1 : step.counts(database.dialect.sessions().batchIsAtomic());
    }

    private int move(CallState call) {
        boolean starts = call.phase == CallState.Phase.UNSTARTED;
        call.phase = CallState.Phase.MOVING;
        call.movingSince = System.nanoTime();
        call.turnSince = call == lastMover ? call.turnSince : call.movingSince;
        lastMover = call;
        owners.moves(call);
        waits.moved();
        call.inside.forEach(effects::shares);
        if (starts && spec.workers().isTask(call.index)) {
            tasks.start(call);
        } else if (starts) {
            threads.start(call.index, () -> play(call));
        }
        return call.index;
    }

    /** On the worker's own thread. */
    private void play(CallState call) {
        boolean isTask = spec.workers().isTask(call.index);
        call.own = Thread.currentThread();
        call.acting = call.own;
        try {
            if (faults.anyCrash() && spec.thens().indexOf(call.index) == 0) {
                restart(call);
            }
            call.outcome = isTask ? tasks.run(call) : attempts.run(call, () -> host.run(call.index));
        } catch (RuntimeException | LinkageError e) {
            scheduler.abort(
                    e instanceof RaceException own
                            ? own
                            : new RaceException("what " + spec.name(call.index) + " returned cannot be read: " + e, e));
        }
        if (call.sender.get() != null && !ended) {
            scheduler.abort(
                    new RaceException(
                            spec.name(call.index) + " ended while the thread '"
                                    + requireNonNull(call.acting).getName()
                                    + "' was still sending statements for it. Such a background thread makes the orders unrepeatable: have the call wait for its work, or have the application use  executor = Race.watch(executor);"));
        }
        scheduler.arrive(call.index, () -> {
            call.phase = CallState.Phase.DONE;
            if (isTask) {
                tasks.ended(call);
            }
        });
    }

    /** A new process has nothing in its caches. Emptying one can wait for a worker that stands inside it, as any of its methods can. */
    private void restart(CallState call) {
        effects.shares(null, true);
        call.heldByKit = calls.stream().allMatch(other -> other.inside.isEmpty());
        try {
            host.emptyCaches();
        } finally {
            call.heldByKit = false;
        }
    }

    /** Asked while all stand still, since a call that polls goes on as soon as the scheduler lets go. */
    private Standstill standstill() {
        try {
            Hang hang = Standstill.explain(spec, database, calls, polling.loops());
            ended = true;
            return new Standstill(hang);
        } catch (SQLException e) {
            throw RaceDatabase.failure(e);
        }
    }

    @Override
    public boolean isSettled() {
        return tasks.isSettled();
    }

    @Override
    public boolean allWaiting(Set<Integer> moving) throws SQLException {
        return waits.allWaiting(moving);
    }

    @Override
    public void waits(int index) {
        CallState call = calls.get(index);
        Optional<Lock> lock =
                Wait.DATABASE.equals(call.wait) ? locks.flatMap(known -> known.waits(call.session)) : Optional.empty();
        recorder.waits(
                call,
                lock,
                calls.stream()
                                .filter(other -> other.phase == CallState.Phase.MOVING && !WaitWatch.awaitsTask(other))
                                .count()
                        > 1);
    }

    @Override
    public void arrived(int call, boolean afterWait) {
        locks.ifPresent(known -> known.goesOn(calls.get(call).session));
        recorder.arrived(calls.get(call), afterWait);
        if (WaitWatch.awaitsTask(calls.get(call))) {
            effects.enables(call);
        }
        calls.get(call).wait = null;
        if (calls.get(call).phase == CallState.Phase.PAUSED) {
            cycles.watch(calls.get(call));
        }
        waits.arrived();
    }

    @Override
    public boolean contended() {
        return roster.isContended();
    }

    @Override
    public void requireTime() {

        if (recorder.size() > MOST_STEPS) {
            throw new RaceException("one order has sent more than " + Text.number(MOST_STEPS)
                    + " statements and other operations. Does a call loop until another one moves?");
        }
        host.requireGoingOn(waits::whereabouts);
    }
}
