package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.GivenTask;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.TaskEnd;
import dev.lockstep.testkit.internal.trace.Wait;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes workers of the tasks that are given in one execution. Each goes to its real executor at once, and stands still on
 * that executor's thread until its turn comes. So a pool keeps its size and its queue, and passes on the context that it would.
 */
final class TaskDesk {
    /** Set while an executor is given a task, which it may pass on to another that is watched. */
    private static final ThreadLocal<Boolean> HANDING_OVER = ThreadLocal.withInitial(() -> false);

    private final Roster roster;
    private final Scheduler scheduler;
    private final Lessons lessons;
    private final CallEffects effects;
    private final ReturnValues values;
    private final Consumer<CallState> play;
    private final Map<Integer, Task> tasks = new ConcurrentHashMap<>();
    private final Map<Integer, Integer> given = new ConcurrentHashMap<>();
    private final IdentityHashMap<Object, ExecutorLoad> loads = new IdentityHashMap<>();

    /** The last takes a task whose turn has come through to its end. */
    TaskDesk(
            Roster roster,
            Scheduler scheduler,
            Lessons lessons,
            CallEffects effects,
            ReturnValues values,
            Consumer<CallState> play) {
        this.roster = roster;
        this.scheduler = scheduler;
        this.lessons = lessons;
        this.effects = effects;
        this.values = values;
        this.play = play;
    }

    static boolean isHandingOver() {
        return HANDING_OVER.get();
    }

    private final class Task implements GivenTask.StandIn {
        final CallState state;
        final GivenTask work;
        final Thread giver = Thread.currentThread();
        final CompletableFuture<Boolean> turn = new CompletableFuture<>();
        volatile @Nullable ExecutorLoad load;
        volatile boolean hadDependents;

        Task(CallState state, GivenTask work) {
            this.state = state;
            this.work = work;
        }

        @Override
        public void run() {
            Thread thread = Thread.currentThread();
            if (thread == giver && HANDING_OVER.get()) {
                // The executor has its caller run it, so it is part of that one.
                HANDING_OVER.set(false);
                withdraw().run();
                return;
            }
            state.own = thread;
            state.acting = thread;
            scheduler.update(() -> {
                if (state.phase == CallState.Phase.QUEUED) {
                    requireNonNull(load).began(state);
                }
            });
            try {
                if (turn.join()) {
                    play.accept(state);
                }
            } finally {
                WorkerThread.ABANDONED.remove(thread);
            }
        }

        @Override
        public Runnable withdraw() {
            scheduler.update(() -> {
                state.phase = CallState.Phase.DONE;
                requireNonNull(load).changed();
            });
            return work.body;
        }
    }

    int nextOf(CallState giver) {
        return roster.workers.task(giver.index, given.merge(giver.index, 1, Integer::sum));
    }

    /** In the giver's turn. It throws what the executor throws. */
    void handOver(int number, GivenTask work) {
        Task task = new Task(roster.join(number), work);
        scheduler.update(() -> {
            task.load = loads.computeIfAbsent(
                    work.executor,
                    executor -> new ExecutorLoad(executor.getClass().getName() + " " + number, lessons));
            task.load.add(task.state);
            tasks.put(number, task);
        });
        effects.enables(number);
        occupies(task);
        HANDING_OVER.set(true);
        try {
            work.handOver(task);
            scheduler.update(requireNonNull(task.load)::changed);
        } catch (RuntimeException | Error rejected) {
            task.withdraw();
            throw rejected;
        } finally {
            HANDING_OVER.remove();
        }
    }

    /** Where tasks queue, it matters in which order they come and go. */
    private void occupies(Task task) {
        String executor = requireNonNull(task.load).name;
        if (lessons.queues(executor)) {
            effects.shares("executors", true);
        }
    }

    private Task task(CallState state) {
        return requireNonNull(tasks.get(state.index));
    }

    void start(CallState state) {
        Task task = task(state);
        task.hadDependents = task.work.hasDependents();
        if (task.hadDependents
                && roster.all.stream()
                        .anyMatch(other -> other.wait != null
                                && other.wait.thread() != null
                                && other.wait.kind() != Wait.Kind.JAVA_LOCK
                                && roster.workers.root(other.index) == roster.workers.root(state.index))) {
            lessons.awaited.add(state.index);
        }
        task.turn.complete(true);
    }

    /** On the task's own thread. */
    CallOutcome run(CallState state) {
        GivenTask work = task(state).work;
        if (state.crashed) {
            work.drop();
        } else {
            work.run();
        }
        if (state.crashed) {
            return new CallOutcome.Crashed();
        }
        return work.failure()
                .<CallOutcome>map(CallOutcome.Threw::new)
                .orElseGet(() -> new CallOutcome.Returned(
                        work.value()
                                .filter(value -> !work.isTaken())
                                .map(value -> values.copy(roster.workers.name(state.index), value)),
                        false));
    }

    /** Under the scheduler's lock. Its thread goes back to the pool. */
    void ended(CallState state) {
        state.own = null;
        state.acting = null;
        occupies(task(state));
        requireNonNull(task(state).load).changed();
    }

    /** Whether this thread is a task's, which then counts as having thrown that. */
    boolean threw(Throwable thrown) {
        Optional<Task> own = tasks.values().stream()
                .filter(task -> task.state.own == Thread.currentThread())
                .findFirst();
        own.ifPresent(task -> task.work.threw(thrown));
        return own.isPresent();
    }

    /** Under the scheduler's lock. */
    boolean isSettled() {
        loads.values().stream()
                .flatMap(load -> load.lost().stream())
                .findFirst()
                .ifPresent(
                        task -> scheduler.abort(
                                new RaceException(
                                        "the executor that was given " + roster.workers.name(task.index)
                                                + " does not run it. Either it discards tasks, or work from outside the race has all its threads.")));
        return loads.values().stream().filter(load -> !load.isSettled()).count() == 0;
    }

    /** The execution is over, so those that have not begun never will. */
    void dropUnstarted() {
        for (Task task : tasks.values()) {
            if (task.turn.complete(false) && !task.state.hasBegun()) {
                task.state.phase = CallState.Phase.DONE;
                task.work.drop();
            }
        }
    }

    Map<Integer, TaskEnd> ends(Map<Integer, CallOutcome> outcomes) {
        Map<Integer, TaskEnd> ends = new LinkedHashMap<>();
        outcomes.forEach((number, outcome) -> {
            Task task = requireNonNull(tasks.get(number));
            ends.put(
                    number,
                    new TaskEnd(
                            outcome,
                            task.work.isTaken() || lessons.awaited.contains(number)
                                    ? TaskEnd.Heed.TAKEN
                                    : task.hadDependents ? TaskEnd.Heed.DEPENDENTS : TaskEnd.Heed.NOBODY));
        });
        return ends;
    }
}
