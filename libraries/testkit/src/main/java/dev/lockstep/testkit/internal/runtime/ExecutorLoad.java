package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.stack.Debugger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The tasks that one executor has in one execution. No interface tells how many it runs at once, so that is learnt: it is
 * full if a task has not begun after a while. The scheduler's lock guards all of this.
 */
final class ExecutorLoad {
    private static final Duration TO_BEGIN = Duration.ofMillis(300);

    /** For one that has begun a task later than that before. */
    private static final Duration TO_BEGIN_LATE = Duration.ofSeconds(1);

    private static final Duration TO_BEGIN_AT_ALL = Duration.ofSeconds(5);

    /** The same in each execution, though the executor can be a new one. */
    final String name;

    private final Lessons lessons;
    private final List<CallState> tasks = new ArrayList<>();
    private long changedAt;
    private boolean full;

    ExecutorLoad(String name, Lessons lessons) {
        this.name = name;
        this.lessons = lessons;
    }

    void add(CallState task) {
        tasks.add(task);
        task.phase = CallState.Phase.QUEUED;
        changed();
        // The executor does not have it yet.
        changedAt += TO_BEGIN_LATE.toNanos();
    }

    /** It has got a task, or ended one. */
    void changed() {
        changedAt = System.nanoTime();
        full = false;
    }

    /** It has given this task a thread. */
    void began(CallState task) {
        if (full || running() >= lessons.capacityOf(name).orElse(Integer.MAX_VALUE)) {
            lessons.hasNoFixedCapacity(name);
        }
        task.phase = CallState.Phase.UNSTARTED;
        changed();
    }

    private int running() {
        return (int) tasks.stream()
                .filter(task -> task.phase != CallState.Phase.QUEUED && task.phase != CallState.Phase.DONE)
                .count();
    }

    private Optional<CallState> queued() {
        return tasks.stream()
                .filter(task -> task.phase == CallState.Phase.QUEUED)
                .findFirst();
    }

    private boolean hasWaited(Duration patience) {
        return System.nanoTime() - changedAt > patience.toNanos();
    }

    /** Whether each task that can have a thread has one. */
    boolean isSettled() {
        int running = running();
        if (queued().isEmpty() || running >= lessons.capacityOf(name).orElse(Integer.MAX_VALUE)) {
            return true;
        }
        full = running > 0 && hasWaited(lessons.isIrregular(name) ? TO_BEGIN_LATE : TO_BEGIN);
        if (full) {
            lessons.isFull(name, running);
        }
        return full;
    }

    /** A task that it does not begin, although it has no other of the race. */
    Optional<CallState> lost() {
        return queued().filter(task -> running() == 0 && hasWaited(TO_BEGIN_AT_ALL) && !Debugger.ATTACHED);
    }
}
