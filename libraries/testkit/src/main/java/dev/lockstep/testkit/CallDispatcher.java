package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.text.Text;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Plays the calls once: it stops each before each statement, and tells the scheduler which moves next. */
final class CallDispatcher implements Scheduler.Policy {
    /** Time for a short lock time-out, or a {@code tryLock}, to end a standstill. */
    private static final Duration HANG_AFTER = Duration.ofSeconds(2);

    /** A signal can come from anywhere, as a slow answer does. */
    private static final Duration HANG_ON_SIGNAL_AFTER = Duration.ofSeconds(8);

    private static final int MOST_STEPS = 100_000;

    /** Picks the next move at a point of choice. */
    interface Chooser {
        /** One of those that are able, or {@link Scheduler#NONE} to wait. */
        int choose(List<Integer> able, List<String> positions, List<CallState> calls);

        /** What hears of the statements, if anything does. */
        default @Nullable EffectLog log() {
            return null;
        }
    }

    /** No call can move. */
    static final class Standstill extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    final CallOwners owners;
    final CallSender sender;

    private final RaceContext race;
    private final Scheduler scheduler;
    private final Chooser chooser;
    private final @Nullable Inspection inspection;
    private final List<CallState> calls;
    private final JavaWaits javaWaits;
    private final TraceRecorder recorder = new TraceRecorder();
    private volatile boolean ended;
    /** Since when no call has been able to move. */
    private OptionalLong stillSince = OptionalLong.empty();

    /**
     * A play that has not begun.
     *
     * @param taking the calls that take part
     * @param detailed whether to gather what only a report needs
     */
    CallDispatcher(RaceContext race, List<Integer> taking, Chooser chooser, Duration dwell, boolean detailed)
            throws SQLException {
        this.race = race;
        this.chooser = chooser;
        this.inspection = detailed ? new Inspection(race, recorder) : null;
        this.scheduler = new Scheduler(race.plan().calls.size(), race.pace(), dwell);
        this.calls = race.plan().all().stream().map(CallState::new).toList();
        calls.stream().filter(call -> !taking.contains(call.index)).forEach(call -> call.phase = CallState.Phase.DONE);
        this.owners = new CallOwners(race, calls, scheduler, () -> ended);
        this.sender =
                new CallSender(race, scheduler, recorder, inspection, new CallEffects(chooser.log()), () -> ended);
        this.javaWaits = new JavaWaits(calls, race.idleThreads());
    }

    /** However it ends, no call is left running and no transaction open. */
    TraceRecorder run() throws SQLException {
        try {
            scheduler.run(this);
        } catch (Standstill e) {
            recorder.hang = Hang.of(race, calls);
        } finally {
            ended = true;
            recorder.overtaking = javaWaits.overtaking(race.plan());
            recorder.close();
            Unwinding.finish(race, calls, recorder);
        }
        return recorder;
    }

    @Override
    public int next() {
        Optional<CallState> freed = calls.stream()
                .filter(call -> call.phase == CallState.Phase.FREED)
                .findFirst();
        if (freed.isPresent()) {
            return move(freed.get());
        }
        List<Integer> able = calls.stream()
                .filter(call -> call.phase == CallState.Phase.UNSTARTED || call.phase == CallState.Phase.PAUSED)
                .map(call -> call.index)
                .toList();
        int next = able.isEmpty() ? Scheduler.NONE : chooser.choose(able, positions(), calls);
        if (next == Scheduler.NONE) {
            requireHope();
            return Scheduler.NONE;
        }
        recorder.moves.add(next);
        return move(calls.get(next));
    }

    /** What each call does next, in words. Equal moves must lead to equal positions. */
    private List<String> positions() {
        return calls.stream()
                .map(call -> switch (call.phase) {
                    case UNSTARTED -> Repeatability.UNSTARTED;
                    case PAUSED, FREED -> race.shape(requireNonNull(call.step).sql);
                    case MOVING -> Repeatability.WAITING;
                    case DONE -> Repeatability.DONE;
                })
                .toList();
    }

    private int move(CallState call) {
        boolean starts = call.phase == CallState.Phase.UNSTARTED;
        call.phase = CallState.Phase.MOVING;
        call.movingSince = System.nanoTime();
        owners.moves(call);
        stillSince = OptionalLong.empty();
        javaWaits.moved();
        if (starts) {
            race.threads().start(call.index, () -> play(call));
        }
        return call.index;
    }

    /** On the call's own thread. */
    private void play(CallState call) {
        call.own = Thread.currentThread();
        call.acting = call.own;
        try {
            call.ending = Ending.of(race.plan().calls.get(call.index), race.returnValues());
        } catch (RuntimeException | LinkageError e) {
            scheduler.abort(
                    e instanceof RaceException own
                            ? own
                            : new RaceException(
                                    "what " + race.plan().name(call.index) + " returned cannot be read: " + e, e));
        }
        if (call.sender.get() != null && !ended) {
            scheduler.abort(
                    new RaceException(
                            race.plan().name(call.index) + " ended while the thread '"
                                    + requireNonNull(call.acting).getName()
                                    + "' was still sending statements for it. Such a background thread makes the orders unrepeatable: have the call wait for its work, or switch that work off."));
        }
        scheduler.arrive(call.index, () -> call.phase = CallState.Phase.DONE);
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
            throw new Standstill();
        }
    }

    @Override
    public boolean allWaiting(Set<Integer> moving) throws SQLException {
        Map<CallState, Sending> atServer = new HashMap<>();
        List<CallState> inJava = new ArrayList<>();
        for (int index : moving) {
            CallState call = calls.get(index);
            Sending sending = call.inFlight;
            if (sending != null) {
                atServer.put(call, sending);
            } else if (javaWaits.of(call).isPresent()) {
                inJava.add(call);
            } else {
                return false;
            }
        }
        if (!atServer.isEmpty()
                && !race.database()
                        .allWaiting(atServer.keySet().stream()
                                .map(call -> call.session)
                                .collect(toSet()))) {
            return false;
        }
        // Once more, because one that was still running at the first look may have let go of a lock since.
        for (CallState call : inJava) {
            Optional<Wait> wait = javaWaits.of(call);
            if (wait.isEmpty()) {
                return false;
            }
            call.wait = wait.get();
            javaWaits.confirmed(call, wait.get());
        }
        atServer.keySet().forEach(call -> call.wait = Wait.DATABASE);
        return atServer.entrySet().stream().allMatch(entry -> entry.getValue().equals(entry.getKey().inFlight));
    }

    @Override
    public void waits(int call) {
        if (inspection != null && Wait.DATABASE.equals(calls.get(call).wait)) {
            inspection.waits(requireNonNull(calls.get(call).step));
        }
        recorder.waits(
                calls.get(call),
                calls.stream()
                                .filter(other -> other.phase == CallState.Phase.MOVING)
                                .count()
                        > 1);
    }

    @Override
    public void arrived(int call, boolean afterWait) {
        recorder.arrived(calls.get(call), afterWait);
        calls.get(call).wait = null;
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
        race.router().requireUndisturbed();
        if (recorder.size() > MOST_STEPS) {
            throw new RaceException("one order has sent more than " + Text.number(MOST_STEPS)
                    + " statements. Does a call loop until another one moves?");
        }
        race.clock()
                .require(() -> calls.stream()
                        .filter(call -> call.phase == CallState.Phase.MOVING
                                && call.acting != null
                                && System.nanoTime() - call.movingSince > HANG_AFTER.toNanos() / 4)
                        .map(call -> race.plan().name(call.index) + " was still running"
                                + new CallSite(requireNonNull(call.acting).getStackTrace())
                                        .userFrame()
                                        .map(frame -> " " + CallSite.link(frame))
                                        .orElse("")
                                + ".")
                        .toList());
    }
}
