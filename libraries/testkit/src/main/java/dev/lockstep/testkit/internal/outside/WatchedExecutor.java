package dev.lockstep.testkit.internal.outside;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.operation.GivenTask;
import dev.lockstep.testkit.internal.operation.OperationSink;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;

/** An executor whose tasks are workers of the call that gives them. For any other thread it is the executor behind it. */
public class WatchedExecutor implements Executor {
    private final Executor target;

    WatchedExecutor(Executor target) {
        this.target = target;
    }

    /** It has the richest of Java's three interfaces that the target has. */
    public static Executor around(Executor target) {
        if (target instanceof WatchedExecutor) {
            return target;
        }
        if (target instanceof ScheduledExecutorService timer) {
            return new WatchedTimer(timer);
        }
        return target instanceof ExecutorService service
                ? new WatchedExecutorService(service)
                : new WatchedExecutor(target);
    }

    /** False, with nothing done, outside a race and on a thread that works for no call. */
    public static boolean give(Object executor, Executor handOver, Runnable task, boolean periodic) {
        OperationSink race = OperationSink.CURRENT.get();
        return race != null && race.give(new GivenTask(executor, handOver, requireNonNull(task), periodic));
    }

    /** The same, for work with a future. */
    public static <T> Optional<ScheduledFuture<T>> submit(
            Object executor, Executor handOver, Callable<T> work, boolean periodic) {
        if (OperationSink.CURRENT.get() == null) {
            return Optional.empty();
        }
        GivenTask.Result<T> result = new GivenTask.Result<>(work);
        return give(executor, handOver, result, periodic) ? Optional.of(result) : Optional.empty();
    }

    @Override
    public void execute(Runnable task) {
        if (!give(target, target, task, false)) {
            target.execute(task);
        }
    }

    @Override
    public String toString() {
        return target.toString();
    }
}
