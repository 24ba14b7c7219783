package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.outside.Jobs;
import dev.lockstep.testkit.internal.outside.WatchedExecutor;
import java.lang.reflect.Method;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.Trigger;
import org.springframework.util.ClassUtils;
import org.springframework.util.concurrent.FutureUtils;

/** Stands in for an executor or a scheduler, of Spring's or of Java's. */
final class TaskExecutors implements Subclasses.Handler {
    private final Object target;
    private final Executor handOver;
    private final Executor watched;

    private TaskExecutors(Object target) {
        this.target = target;
        this.handOver = target instanceof Executor executor
                ? executor
                : task -> {
                    var unused = ((TaskScheduler) target).schedule(task, Instant.now());
                };
        this.watched = WatchedExecutor.around(handOver);
    }

    static Object watch(Object executor) {
        return executor instanceof Subclasses.StandIn || executor instanceof WatchedExecutor
                ? executor
                : Subclasses.standIn(executor, new TaskExecutors(executor));
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The caller gets it.
    public @Nullable Object handle(Method method, @Nullable Object[] arguments) throws Throwable {
        String name = method.getName();
        if (target instanceof ExecutorService && name.matches("execute|submit|invoke.*|schedule.*|shutdownNow")) {
            Class<?> face = watched instanceof ScheduledExecutorService
                    ? ScheduledExecutorService.class
                    : ExecutorService.class;
            Method own = ClassUtils.getMethodIfAvailable(face, name, method.getParameterTypes());
            return own != null && own.getReturnType() == method.getReturnType()
                    ? Subclasses.call(watched, own, arguments)
                    : Subclasses.call(target, method, arguments);
        }
        Object work = arguments.length > 0 ? arguments[0] : null;
        boolean periodic = name.startsWith("schedule") && (!name.equals("schedule") || arguments[1] instanceof Trigger);
        if (OperationSink.CURRENT.get() != null && (work instanceof Runnable || work instanceof Callable<?>)) {
            if (name.equals("execute") && work instanceof Runnable task) {
                watched.execute(task);
                return null;
            }
            Callable<?> callable = method.getParameterTypes()[0] == Callable.class
                    ? (Callable<?>) work
                    : Executors.callable((Runnable) work);
            if (name.equals("submitCompletable")) {
                return FutureUtils.callAsync(callable, watched);
            }
            Optional<?> future = name.equals("submit") || name.startsWith("schedule")
                    ? WatchedExecutor.submit(handOver, handOver, callable, periodic)
                    : Optional.empty();
            if (future.isPresent()) {
                return future.get();
            }
        }
        if (periodic && work instanceof Runnable job) {
            arguments[0] = Jobs.resting(job);
        }
        return Subclasses.call(target, method, arguments);
    }
}
