package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Plays the calls once: it stops each before each statement, and tells the scheduler which moves next. */
final class CallDispatcher implements Scheduler.Policy {
    /** Time for a short lock time-out, or a {@code tryLock}, to end a standstill. */
    private static final Duration HANG_AFTER = Duration.ofSeconds(2);

    /** A signal can come from anywhere, as a slow answer does. */
    private static final Duration HANG_ON_SIGNAL_AFTER = Duration.ofSeconds(8);

    private static final int MOST_STEPS = 100_000;

    /** What an execution needs of the race around it. */
    interface Host {
        /** Runs a call, on its own thread. */
        CallOutcome run(int call);

        /** Throws if the race must not go on. The supplier says where the calls stand. */
        void requireGoingOn(Supplier<List<String>> whereabouts);
    }

    final CallOwners owners;
    final CallSender sender;
    final Lessons lessons;

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final CallThreads threads;
    private final Host host;
    private final Scheduler scheduler;
    final Chooser chooser;
    private final Optional<LockRecorder> locks;
    private final List<CallState> calls;
    private final JavaWaits javaWaits;
    private final PollCycles cycles;
    private final IdlePolling polling;
    private @Nullable CallState lastMover;
    private final TraceRecorder recorder = new TraceRecorder();
    private volatile boolean ended;
    /** Since when no call has been able to move. */
    private OptionalLong stillSince = OptionalLong.empty();

    /** An execution of some of the calls that has not begun.  */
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
        this.calls = spec.all().stream().map(CallState::new).toList();
        calls.stream().filter(call -> !chooser.takes(call.index)).forEach(call -> call.phase = CallState.Phase.DONE);
        this.owners = new CallOwners(spec, threads.background, calls, scheduler, () -> ended);
        this.sender = new CallSender(
                spec, database, scheduler, recorder, manner, lessons, new CallEffects(chooser.log()), () -> ended);
        this.javaWaits = new JavaWaits(calls, threads.idle);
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
            recorder.close(javaWaits.overtaken());
            Unwinding.finish(database.key, threads, calls, recorder);
        }
        return recorder;
    }

    @Override
    public int next() {
        Optional<CallState> freed = calls.stream()
                .filter(call -> call.phase == CallState.Phase.FREED)
                .findFirst()
                .or(polling::goingOn);
        if (freed.isPresent()) {
            return move(freed.get());
        }
        List<Integer> able = calls.stream()
                .filter(call -> call.phase == CallState.Phase.UNSTARTED
                        || (call.phase == CallState.Phase.PAUSED
                                && (chooser.isForced()
                                        || cycles.fruitlessRound(call).isEmpty())))
                .map(call -> call.index)
                .toList();
        List<Position> positions = calls.stream().map(CallState::position).toList();
        int next = able.isEmpty() ? Scheduler.NONE : chooser.choose(able, positions, calls);
        if (next == Scheduler.NONE) {
            if (polling.isHopeless()
                    && calls.stream().noneMatch(call -> call.wait != null && call.wait.kind() == Wait.Kind.BUSY)) {
                throw standstill();
            }
            Optional<CallState> poller = polling.next();
            if (poller.isEmpty()) {
                requireHope();
            }
            return poller.map(this::move).orElse(Scheduler.NONE);
        }
        polling.interrupted();
        CallState call = calls.get(next);
        recorder.moves.add(new Trace.Move(next, positions, counts(call)));
        return move(call);
    }

    private int counts(CallState call) {
        return call.phase == CallState.Phase.UNSTARTED
                ? 1
                : requireNonNull(call.step).counts(database.dialect.sessions().batchIsAtomic());
    }

    private int move(CallState call) {
        boolean starts = call.phase == CallState.Phase.UNSTARTED;
        call.phase = CallState.Phase.MOVING;
        call.movingSince = System.nanoTime();
        call.turnSince = call == lastMover ? call.turnSince : call.movingSince;
        lastMover = call;
        owners.moves(call);
        stillSince = OptionalLong.empty();
        javaWaits.moved();
        if (starts) {
            threads.start(call.index, () -> play(call));
        }
        return call.index;
    }

    /** On the call's own thread. */
    private void play(CallState call) {
        call.own = Thread.currentThread();
        call.acting = call.own;
        try {
            call.outcome = host.run(call.index);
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
                                    + "' was still sending statements for it. Such a background thread makes the orders unrepeatable: have the call wait for its work, or switch that work off."));
        }
        scheduler.arrive(call.index, () -> call.phase = CallState.Phase.DONE);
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

    private void requireHope() {
        Set<Wait.Kind> kinds = calls.stream()
                .filter(call -> call.phase == CallState.Phase.MOVING)
                .map(call -> requireNonNull(call.wait).kind())
                .collect(toSet());
        stillSince = OptionalLong.of(stillSince.orElse(System.nanoTime()));
        Duration patience = kinds.contains(Wait.Kind.SIGNAL) ? HANG_ON_SIGNAL_AFTER : HANG_AFTER;
        if (!kinds.isEmpty()
                && !kinds.contains(Wait.Kind.BUSY)
                && System.nanoTime() - stillSince.getAsLong() > patience.toNanos()) {
            throw standstill();
        }
    }

    @Override
    public boolean allWaiting(Set<Integer> moving) throws SQLException {
        Map<CallState, Operation> atServer = new HashMap<>();
        List<CallState> inJava = new ArrayList<>();
        for (int index : moving) {
            CallState call = calls.get(index);
            Operation operation = call.inFlight;
            if (operation != null) {
                atServer.put(call, operation);
            } else if (!call.heldByKit && javaWaits.of(call).isPresent()) {
                inJava.add(call);
            } else {
                return false;
            }
        }
        if (!atServer.isEmpty()
                && !database.allWaiting(
                        atServer.keySet().stream().map(call -> call.session).collect(toSet()))) {
            return false;
        }
        // Once more, because one that was still running at the first look may have let go of a lock since.
        for (CallState call : inJava) {
            Optional<Wait> wait = javaWaits.of(call);
            if (wait.isEmpty() || call.heldByKit) {
                return false;
            }
            call.wait = wait.get();
            javaWaits.confirmed(call, wait.get());
        }
        atServer.keySet().forEach(call -> call.wait = Wait.DATABASE);
        return atServer.entrySet().stream().allMatch(entry -> entry.getValue().equals(entry.getKey().inFlight));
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
                                .filter(other -> other.phase == CallState.Phase.MOVING)
                                .count()
                        > 1);
    }

    @Override
    public void arrived(int call, boolean afterWait) {
        locks.ifPresent(known -> known.goesOn(calls.get(call).session));
        recorder.arrived(calls.get(call), afterWait);
        calls.get(call).wait = null;
        if (calls.get(call).phase == CallState.Phase.PAUSED) {
            cycles.watch(calls.get(call));
        }
        stillSince = OptionalLong.empty();
    }

    @Override
    public boolean contended() {
        return calls.stream()
                        .filter(call -> call.phase != CallState.Phase.UNSTARTED && call.phase != CallState.Phase.DONE)
                        .count()
                > 1;
    }

    @Override
    public void requireTime() {

        if (recorder.size() > MOST_STEPS) {
            throw new RaceException("one order has sent more than " + Text.number(MOST_STEPS)
                    + " statements. Does a call loop until another one moves?");
        }
        host.requireGoingOn(() -> calls.stream()
                .filter(call -> call.phase == CallState.Phase.MOVING
                        && call.acting != null
                        && System.nanoTime() - call.movingSince > HANG_AFTER.toNanos() / 4)
                .map(call -> spec.name(call.index) + " was still running"
                        + new CallSite(requireNonNull(call.acting).getStackTrace())
                                .userFrame()
                                .map(frame -> " " + CallSite.link(frame))
                                .orElse("")
                        + ".")
                .toList());
    }
}
