package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.schedule.Scheduler;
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
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Hands the steps of one schedule to their units, as the scheduler asks for moves.
 *
 * <p>A step that a lock has held is stopped again before its next statement, and gets its turn after the step that freed
 * it has ended, so that two freed steps cannot race each other.
 */
final class StepDispatcher implements Scheduler.Policy {
    private static final long CLEAN_UP_SECONDS = 5;

    private final Stage stage;
    private final Schedule schedule;
    private final Scheduler scheduler;
    private final List<Unit> units = new ArrayList<>();
    private final TraceRecorder recorder;
    private final long deadline;

    /** The step that was started or resumed last. Whatever has happened since is its doing. */
    private @Nullable StepTrace mover;

    private final class Unit {
        final int number;
        final Lane lane;
        final Actor actor;
        final Deque<Integer> queue = new ArrayDeque<>();

        volatile @Nullable StepTrace inFlight;

        @Nullable
        StepTrace justEnded;

        boolean open;

        /** It was held, is free now, and stands before its next statement. */
        boolean stopped;

        Unit(int number, Lane lane, Strictness strictness) {
            this.number = number;
            this.lane = lane;
            this.actor = new Actor(number, lane, stage, strictness, () -> {
                if (scheduler.hasWaited(number)) {
                    scheduler.pause(number, () -> stopped = true);
                }
            });
        }
    }

    /**
     * A play that has not begun.
     *
     * @param dwell how long to stand still after each new wait
     */
    StepDispatcher(Stage stage, List<Lane> lanes, Schedule schedule, Strictness strictness, Duration dwell) {
        this.stage = stage;
        this.schedule = schedule;
        this.scheduler = new Scheduler(lanes.size(), stage.pace(), dwell);
        this.recorder = new TraceRecorder(stage.plan());
        lanes.forEach(lane -> units.add(new Unit(units.size(), lane, strictness)));
        this.deadline = stage.deadline();
    }

    /** Plays to the end. The play has no final rows yet. */
    Play run() throws SQLException {
        try {
            scheduler.run(this);
        } catch (RuntimeException | SQLException e) {
            cleanUp(firstInFlight() != null);
            throw e;
        }
        for (Unit unit : units) {
            stage.sandbox().noteSteps(unit.lane, unit.actor.sent());
        }
        return recorder.play();
    }

    @Override
    public void requireTime() {
        stage.requireTime(deadline, this::firstInFlight);
    }

    @Override
    public boolean allWaiting(Set<Integer> workers) throws SQLException {
        return stage.sandbox()
                .allWaiting(workers.stream()
                        .map(unit -> units.get(unit).lane.sessionId())
                        .collect(toSet()));
    }

    @Override
    public void waits(int worker) {
        recorder.waits(requireNonNull(units.get(worker).inFlight));
    }

    @Override
    public void arrived(int worker, boolean afterWait) {
        Unit unit = units.get(worker);
        StepTrace trace = requireNonNull(unit.justEnded != null ? unit.justEnded : unit.inFlight);
        if (afterWait) {
            recorder.freed(trace, mover);
        }

        if (unit.justEnded != null) {
            unit.justEnded = null;
            recorder.ended(trace);
        }
    }

    /** With no other transaction open, only something that outlives one, such as a named lock, could hold a step up. */
    @Override
    public boolean contended() {
        return units.stream().filter(unit -> unit.open).count() > 1;
    }

    /** A freed step, else a queued one, else the schedule's next. */
    @Override
    public int next() {
        Optional<Unit> freed = units.stream()
                .filter(unit -> unit.stopped)
                .min(Comparator.comparing(unit -> requireNonNull(unit.inFlight).index));
        if (freed.isPresent()) {
            freed.get().stopped = false;
            mover = freed.get().inFlight;
            return freed.get().number;
        }
        Optional<Unit> behind = units.stream()
                .filter(unit -> unit.inFlight == null && !unit.queue.isEmpty())
                .min(Comparator.comparing(unit -> unit.queue.element()));
        if (behind.isPresent()) {
            return start(behind.get(), behind.get().queue.remove());
        }
        IntPredicate waits = unit -> units.get(unit).inFlight != null;
        for (int step = schedule.next(waits); step != Schedule.NONE; step = schedule.next(waits)) {
            Unit unit = units.get(stage.plan().unitOf(step));
            if (unit.inFlight == null) {
                return start(unit, step);
            }
            unit.queue.add(step);
            recorder.queued(step);
        }
        return Scheduler.NONE;
    }

    private int start(Unit unit, int index) {
        StepTrace trace = recorder.begin(index);
        unit.inFlight = trace;
        unit.open = true;
        mover = trace;
        unit.lane.thread().execute(() -> play(unit, trace));
        return unit.number;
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
        end(unit, trace, ended, failure);
    }

    private void end(Unit unit, StepTrace trace, Optional<Play.Transaction> ended, @Nullable RuntimeException failure) {
        scheduler.arrive(unit.number, () -> {
            ended.ifPresent(recorder::ended);
            unit.open = ended.isEmpty() && trace.status != StepResult.Status.SKIPPED;
            unit.inFlight = null;
            unit.justEnded = trace;
            if (failure != null) {
                scheduler.abort(failure);
            }
        });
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
