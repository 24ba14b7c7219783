package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.result.StepResult;
import dev.lockstep.service.sandbox.Lane;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.settings.InputException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Plays one schedule. After each step it settles: it goes on only when every step in flight has ended, or the server
 * says that it waits.
 *
 * <p>Only one step runs freely at a time. One that a lock has held is stopped again before its next statement, and gets
 * its turn after the step that freed it has ended, so that two freed steps cannot race each other.
 *
 * <p>While nobody waits, the lane that ends a step starts the next one itself. The thread that called {@link #run} then
 * only watches the clock, and asks the server when a step takes a while.
 */
final class Scheduler {
    private static final long PROBE_AFTER_STEP_NANOS = 250_000;
    private static final long SLOWEST_PROBE_NANOS = 20_000_000;
    private static final long CLEAN_UP_SECONDS = 5;

    private final Stage stage;
    private final Schedule schedule;
    private final Duration dwell;
    private final List<Unit> units = new ArrayList<>();
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private final Condition turn = lock.newCondition();
    private final Minutes minutes;

    /** The step that was started or resumed last. Whatever has happened since is its doing. */
    private @Nullable StepTrace mover;

    /** Counts changes, so that an answer from the server is not applied to a state that has moved on. */
    private long changes;

    private long probeAt;
    private long probeInterval;
    private @Nullable RuntimeException abort;
    private boolean finished;

    private final class Unit {
        final Lane lane;
        final Actor actor;
        final Deque<Integer> queue = new ArrayDeque<>();

        @Nullable
        StepTrace inFlight;

        @Nullable
        StepTrace justEnded;

        boolean open;
        /** The server has said that its step waits, and it has not had its turn since. */
        boolean held;
        /** It was held, is free now, and stands before its next statement. */
        boolean stopped;

        Unit(int number, Lane lane, Strictness strictness) {
            this.lane = lane;
            this.actor = new Actor(number, lane, stage, strictness, () -> awaitTurn(this));
        }
    }

    /**
     * A scheduler that has not begun.
     *
     * @param dwell how long to stand still after each new wait
     */
    Scheduler(Stage stage, List<Lane> lanes, Schedule schedule, Strictness strictness, Duration dwell) {
        this.stage = stage;
        this.schedule = schedule;
        this.dwell = dwell;
        this.minutes = new Minutes(stage.plan());
        lanes.forEach(lane -> units.add(new Unit(units.size(), lane, strictness)));
    }

    /** Plays to the end. The play has no final rows yet. */
    Play run(long deadline) throws SQLException {
        lock.lock();
        try {
            advance();
            while (!finished) {
                if (abort != null) {
                    throw abort;
                }
                stage.requireTime(deadline, this::firstInFlight);
                var unused = changed.awaitNanos(watch());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        } finally {
            boolean unfinished = !finished;
            finished = true;
            turn.signalAll();
            boolean anyInFlight = firstInFlight() != null;
            lock.unlock();
            if (unfinished) {
                cleanUp(anyInFlight);
            }
        }
        for (Unit unit : units) {
            stage.sandbox().noteSteps(unit.lane, unit.actor.sent());
        }
        return minutes.play();
    }

    /** Moves on if everything has settled, and tells how many nanoseconds there are until the next look. */
    private long watch() throws SQLException {
        Set<Long> running = units.stream()
                .filter(unit -> unit.inFlight != null && !unit.stopped)
                .map(unit -> unit.lane.sessionId())
                .collect(toSet());

        if (running.isEmpty()) {
            settled();
        } else if (probeAt - System.nanoTime() <= 0) {
            long before = changes;
            boolean waiting = ask(running);
            if (changes == before) {
                probeIn(Math.min(SLOWEST_PROBE_NANOS, probeInterval * 3 / 2));
                if (waiting) {
                    settled();
                }
            }
        }
        // No longer than a first probe takes, because a lane that starts the next step wakes nobody.
        return finished || abort != null ? 0 : Math.min(stage.firstProbeNanos(), probeAt - System.nanoTime());
    }

    private boolean ask(Set<Long> running) throws SQLException {
        lock.unlock();
        try {
            return stage.sandbox().allWaiting(running);
        } finally {
            lock.lock();
        }
    }

    private void settled() {
        if (record() && !dwell.isZero()) {
            probeIn(dwell.toNanos());
        } else {
            advance();
        }
    }

    /** Writes down what the last move led to, and tells whether a new wait was among it. */
    private boolean record() {
        boolean newWait = false;
        List<Unit> order = new ArrayList<>(units);
        order.sort(Comparator.comparing(unit -> mover == null || (unit.inFlight != mover && unit.justEnded != mover)));
        for (Unit unit : order) {
            StepTrace trace = unit.justEnded != null ? unit.justEnded : unit.inFlight;
            if (trace == null) {
                continue;
            }
            if (unit.held && (unit.justEnded != null || unit.stopped)) {
                minutes.freed(trace, mover);
            }
            if (unit.justEnded != null) {
                unit.justEnded = null;
                unit.held = false;
                minutes.ended(trace);
            } else if (!unit.held) {
                unit.held = true;
                newWait = true;
                minutes.waits(trace);
            }
        }
        return newWait;
    }

    /** Lets one step run: a freed one, else a queued one, else the schedule's next. */
    private void advance() {
        Optional<Unit> freed = units.stream()
                .filter(unit -> unit.stopped)
                .min(Comparator.comparing(unit -> requireNonNull(unit.inFlight).index));
        if (freed.isPresent()) {
            freed.get().stopped = false;
            freed.get().held = false;
            moved(requireNonNull(freed.get().inFlight));
            turn.signalAll();
            return;
        }
        Optional<Unit> behind = units.stream()
                .filter(unit -> unit.inFlight == null && !unit.queue.isEmpty())
                .min(Comparator.comparing(unit -> unit.queue.element()));
        if (behind.isPresent()) {
            start(behind.get(), behind.get().queue.remove());
            return;
        }
        IntPredicate waits = unit -> units.get(unit).inFlight != null;
        for (int step = schedule.next(waits); step != Schedule.NONE; step = schedule.next(waits)) {
            Unit unit = units.get(stage.plan().unitOf(step));
            if (unit.inFlight == null) {
                start(unit, step);
                return;
            }
            unit.queue.add(step);
            minutes.queued(step);
        }
        finished = firstInFlight() == null;
        changed.signal();
    }

    private void start(Unit unit, int index) {
        StepTrace trace = minutes.begin(index);
        unit.inFlight = trace;
        unit.open = true;
        moved(trace);
        unit.lane.thread().execute(() -> play(unit, trace));
    }

    private void moved(StepTrace trace) {
        mover = trace;
        changes++;
        // With no other transaction open, only something that outlives one, such as a named lock, could hold it up.
        boolean alone = units.stream().filter(unit -> unit.open).count() <= 1;
        probeIn(alone ? SLOWEST_PROBE_NANOS : stage.firstProbeNanos());
    }

    private void probeIn(long nanos) {
        probeInterval = nanos;
        probeAt = System.nanoTime() + nanos;
    }

    /** On the unit's lane. */
    private void play(Unit unit, StepTrace trace) {
        Optional<Play.Transaction> ended = Optional.empty();
        RuntimeException failure = null;
        try {
            ended = unit.actor.play(trace);
        } catch (RuntimeException e) {
            failure = e;
        } catch (LinkageError | StackOverflowError e) {
            failure = new InputException(
                    trace.step.line(), "the step cannot run: " + e + ". Is a jar missing from --entities?");
        }
        lock.lock();
        try {
            ended.ifPresent(minutes::ended);
            unit.open = ended.isEmpty() && trace.status != StepResult.Status.SKIPPED;
            unit.inFlight = null;
            unit.justEnded = trace;
            abort = abort == null ? failure : abort;
            if (abort == null && !finished && firstInFlight() == null) {
                record();
                advance();
            } else {
                wake();
            }
        } finally {
            lock.unlock();
        }
    }

    /** On the unit's lane, before it sends anything. */
    private void awaitTurn(Unit unit) {
        lock.lock();
        try {
            if (unit.held && !finished) {
                unit.stopped = true;
                wake();
                while (unit.stopped && !finished) {
                    turn.awaitUninterruptibly();
                }
            }
        } finally {
            lock.unlock();
        }
    }

    private void wake() {
        changes++;
        probeIn(PROBE_AFTER_STEP_NANOS);
        changed.signal();
    }

    private @Nullable StepTrace firstInFlight() {
        return units.stream()
                .map(unit -> unit.inFlight)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    /** Ends a play that was cut short, with no transaction left open and no statement left running. */
    private void cleanUp(boolean anyInFlight) {
        Sandbox sandbox = stage.sandbox();
        if (anyInFlight) {
            sandbox.kill();
            units.forEach(unit -> unit.lane.interrupt());
        }
        try {
            List<Future<?>> rollbacks = new ArrayList<>();
            units.forEach(unit -> rollbacks.add(unit.lane.thread().submit(unit.actor::abandon)));
            for (int i = 0; i < units.size(); i++) {
                rollbacks.get(i).get(CLEAN_UP_SECONDS, TimeUnit.SECONDS);
                if (!anyInFlight) {
                    sandbox.noteSteps(units.get(i).lane, units.get(i).actor.sent());
                }
            }
        } catch (ExecutionException | TimeoutException | SQLException e) {
            sandbox.kill();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            sandbox.kill();
        }
    }
}
