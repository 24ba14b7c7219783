package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.UserCode;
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
import org.jspecify.annotations.Nullable;

/**
 * Hands the turns of one schedule to their units, as the scheduler asks for moves.
 *
 * <p>A step stops before a statement if its turn allows no more. One that a lock has held stops there too, and goes on
 * once the step that freed it has ended, so that two freed steps cannot race each other.
 */
final class StepDispatcher implements Scheduler.Policy {
    private static final long CLEAN_UP_SECONDS = 5;

    private final ScenarioRunner runner;
    private final Schedule schedule;
    private final TransactionWorker.Gathering gathering;
    private final Scheduler scheduler;
    private final List<Unit> units = new ArrayList<>();
    private final ScenarioRecorder recorder;
    private final long deadline;

    /** The step that was started or resumed last. Whatever has happened since is its doing. */
    private @Nullable StepTrace mover;

    /** The steps that were waiting when it was. */
    private List<StepTrace> waitingAtMove = List.of();

    private final class Unit implements TransactionWorker.Gate {
        final int number;
        final Lane lane;
        final TransactionWorker worker;
        final Deque<Schedule.Turn> queue = new ArrayDeque<>();

        volatile @Nullable StepTrace inFlight;

        @Nullable
        StepTrace justEnded;

        boolean open;

        /** How many more statements its turn allows. */
        int allowance;

        /** It stands before a statement that its turn does not allow. */
        boolean stopped;

        /** It had waited, is free now, and stands before its next statement. */
        boolean freed;

        Unit(int number, Lane lane) {
            this.number = number;
            this.lane = lane;
            this.worker = new TransactionWorker(number, lane, runner, this, gathering);
        }

        @Override
        public void pass(boolean counts) {
            if (counts && allowance <= 0) {
                scheduler.pause(number, () -> stopped = true);
            } else if (scheduler.hasWaited(number)) {
                scheduler.pause(number, () -> freed = true);
            }
            if (counts) {
                allowance--;
                requireNonNull(inFlight).countSent();
            }
        }

        Schedule.Standing standing() {
            return inFlight == null
                    ? Schedule.Standing.BETWEEN_STEPS
                    : stopped ? Schedule.Standing.STOPPED : Schedule.Standing.WAITING;
        }
    }

    /**
     * A play that has not begun.
     *
     * @param dwell how long to stand still after each new wait
     */
    StepDispatcher(
            ScenarioRunner runner,
            List<Lane> lanes,
            Schedule schedule,
            Duration dwell,
            TransactionWorker.Gathering gathering) {
        this.gathering = gathering;
        this.runner = runner;
        this.schedule = schedule;
        this.scheduler = new Scheduler(runner.pace(), dwell);
        this.recorder = new ScenarioRecorder(runner.plan());
        lanes.forEach(lane -> units.add(new Unit(units.size(), lane)));
        this.deadline = runner.deadline();
    }

    /** Plays to the end. The play has no final rows yet. */
    ScenarioTrace run() throws SQLException {
        try {
            scheduler.run(this);
        } catch (RuntimeException | SQLException e) {
            cleanUp(firstInFlight() != null);
            throw e;
        }
        if (runner.endsIdleSessions) {
            runner.sandbox().closeLanes();
        }
        for (Unit unit : units) {
            runner.sandbox().noteSteps(unit.lane, unit.worker.sent());
        }
        return recorder.play();
    }

    @Override
    public void requireTime() {
        if (System.nanoTime() - deadline > 0) {
            List<Unit> open = units.stream().filter(unit -> unit.open).toList();
            if (open.size() > 1
                    && open.stream()
                            .allMatch(unit ->
                                    unit.standing() == Schedule.Standing.WAITING && scheduler.hasWaited(unit.number))) {
                throw OutOfTimeException.inCircle(
                        requireNonNull(firstInFlight()).step.line(),
                        runner.plan().timeLimit(),
                        open.stream()
                                .map(unit -> runner.plan().units().get(unit.number))
                                .toList());
            }
        }
        runner.requireTime(deadline, this::firstInFlight);
    }

    @Override
    public boolean allWaiting(Set<Integer> workers) throws SQLException {
        return runner.sandbox()
                .allWaiting(workers.stream()
                        .map(unit -> units.get(unit).lane.sessionId())
                        .collect(toSet()));
    }

    @Override
    public void waits(int worker) {
        StepTrace trace = requireNonNull(units.get(worker).inFlight);
        gathering
                .locks()
                .ifPresent(
                        locks -> trace.lock = locks.waits(units.get(worker).lane.sessionId())
                                .map(LockResults::of)
                                .orElse(null));
        recorder.waits(trace);
        if (schedule.serial()) {
            trace.cancelled = true;
            runner.sandbox().cancel(units.get(worker).lane);
        }
    }

    @Override
    public void arrived(int worker, boolean afterWait) {
        Unit unit = units.get(worker);
        StepTrace trace = requireNonNull(unit.justEnded != null ? unit.justEnded : unit.inFlight);
        gathering.locks().ifPresent(locks -> locks.goesOn(unit.lane.sessionId()));
        if (afterWait) {
            recorder.freed(trace, mover, waitingAtMove);
        }
        if (unit.justEnded != null) {
            unit.justEnded = null;
            recorder.ended(trace);
        } else if (unit.stopped) {
            recorder.stops(trace);
        }
    }

    /** With no other transaction open, only something that outlives one, such as a named lock, could hold a step up. */
    @Override
    public boolean contended() {
        return units.stream().filter(unit -> unit.open).count() > 1;
    }

    /** A freed step, else a queued turn, else the schedule's next. */
    @Override
    public int next() {
        Optional<Unit> freed = units.stream()
                .filter(unit -> unit.freed)
                .min(Comparator.comparing(unit -> requireNonNull(unit.inFlight).index));
        if (freed.isPresent()) {
            return moves(freed.get());
        }
        while (true) {
            Optional<Unit> behind = units.stream()
                    .filter(unit -> unit.standing() != Schedule.Standing.WAITING && !unit.queue.isEmpty())
                    .min(Comparator.comparing(unit -> unit.queue.element().step()));
            Optional<Schedule.Turn> turn = behind.map(unit -> unit.queue.remove())
                    .or(() -> schedule.next(units.stream().map(Unit::standing).toList(), recorder.leftToChance()));
            if (turn.isEmpty()) {
                return Scheduler.NONE;
            }
            Unit unit = units.get(turn.get().unit());
            if (take(unit, turn.get())) {
                return moves(unit);
            }
        }
    }

    /** False if the unit does not move with it. */
    private boolean take(Unit unit, Schedule.Turn turn) {
        boolean resumes = turn.step() == Schedule.Turn.GO_ON
                || runner.plan().steps().get(turn.step()).verb() == Verb.RESUME;
        if (unit.standing() == Schedule.Standing.WAITING) {
            unit.queue.add(turn);
            recorder.queued(turn.step());
            return false;
        }
        unit.allowance = turn.statements() == Schedule.Turn.AS_BEFORE ? unit.allowance : turn.statements();
        if (resumes && turn.step() != Schedule.Turn.GO_ON) {
            recorder.resumeTaken(turn.step(), unit.stopped);
        }
        if (unit.stopped && !resumes) {
            // Its next step has come up, so the one in which it stands has to end first.
            unit.queue.addFirst(turn);
            unit.allowance = Schedule.Turn.ANY;
        }
        if (unit.stopped) {
            recorder.goesOn(requireNonNull(unit.inFlight));
        } else if (!resumes) {
            StepTrace trace = recorder.begin(turn.step());
            unit.inFlight = trace;
            unit.open = true;
            unit.lane.thread().execute(() -> play(unit, trace));
        }
        return unit.stopped || !resumes;
    }

    private int moves(Unit unit) {
        mover = unit.inFlight;
        waitingAtMove = units.stream()
                .filter(other -> other != unit && other.standing() == Schedule.Standing.WAITING && !other.freed)
                .map(other -> requireNonNull(other.inFlight))
                .toList();

        unit.stopped = false;
        unit.freed = false;
        recorder.moved();
        return unit.number;
    }

    /** On the unit's lane. */
    private void play(Unit unit, StepTrace trace) {
        Optional<ScenarioTrace.Transaction> ended = Optional.empty();
        RuntimeException failure = null;
        try {
            ended = unit.worker.play(trace);
        } catch (RuntimeException e) {
            failure = e;
        } catch (LinkageError | StackOverflowError | AssertionError e) {
            failure = new InputException(
                    trace.step.line(),
                    "the step cannot run: " + UserCode.explain(e).orElse(e.toString()));
        }
        end(unit, trace, ended, failure);
    }

    private void end(
            Unit unit, StepTrace trace, Optional<ScenarioTrace.Transaction> ended, @Nullable RuntimeException failure) {
        scheduler.arrive(unit.number, () -> {
            ended.ifPresent(recorder::ended);
            unit.open = unit.worker.inTransaction();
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
        Sandbox sandbox = runner.sandbox();
        if (anyInFlight) {
            sandbox.kill();
            units.forEach(unit -> unit.lane.interrupt());
        }
        try {
            List<Future<?>> rollbacks = new ArrayList<>();
            units.forEach(unit -> rollbacks.add(unit.lane.thread().submit(unit.worker::abandon)));
            for (int i = 0; i < units.size(); i++) {
                rollbacks.get(i).get(CLEAN_UP_SECONDS, TimeUnit.SECONDS);
                if (!anyInFlight) {
                    sandbox.noteSteps(units.get(i).lane, units.get(i).worker.sent());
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
