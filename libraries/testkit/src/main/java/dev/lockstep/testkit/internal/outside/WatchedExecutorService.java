package dev.lockstep.testkit.internal.outside;

import static java.util.stream.Collectors.toCollection;

import dev.lockstep.testkit.internal.operation.GivenTask;
import dev.lockstep.testkit.internal.operation.OperationSink;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A watched executor that gives futures, and can be shut down. */
class WatchedExecutorService extends WatchedExecutor implements ExecutorService {
    private final ExecutorService target;

    WatchedExecutorService(ExecutorService target) {
        super(target);
        this.target = target;
    }

    private <T> Optional<Future<T>> given(Callable<T> work) {
        return submit(target, target, work, false).map(future -> future);
    }

    @Override
    public <T> Future<T> submit(Callable<T> work) {
        return given(work).orElseGet(() -> target.submit(work));
    }

    @Override
    public <T> Future<T> submit(Runnable work, T result) {
        return given(Executors.callable(work, result)).orElseGet(() -> target.submit(work, result));
    }

    @Override
    public Future<?> submit(Runnable work) {
        Optional<Future<Object>> future = given(Executors.callable(work));
        return future.isPresent() ? future.get() : target.submit(work);
    }

    /** Java's own ways to wait for several tasks, over those of a race. */
    private ExecutorService forSeveral(boolean takesResults) {
        return OperationSink.CURRENT.get() == null
                ? target
                : new AbstractExecutorService() {
                    @Override
                    protected <T> RunnableFuture<T> newTaskFor(Callable<T> work) {
                        GivenTask.Result<T> result = new GivenTask.Result<>(work);
                        result.handedOut(takesResults);
                        return result;
                    }

                    @Override
                    public void execute(Runnable task) {
                        WatchedExecutorService.this.execute(task);
                    }

                    @Override
                    public void shutdown() {
                        target.shutdown();
                    }

                    @Override
                    public List<Runnable> shutdownNow() {
                        return target.shutdownNow();
                    }

                    @Override
                    public boolean isShutdown() {
                        return target.isShutdown();
                    }

                    @Override
                    public boolean isTerminated() {
                        return target.isTerminated();
                    }

                    @Override
                    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
                        return target.awaitTermination(timeout, unit);
                    }
                };
    }

    @Override
    public <T> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks) throws InterruptedException {
        return handOut(forSeveral(false).invokeAll(tasks));
    }

    @Override
    public <T> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
            throws InterruptedException {
        return handOut(forSeveral(false).invokeAll(tasks, timeout, unit));
    }

    private static <T> List<Future<T>> handOut(List<Future<T>> futures) {
        futures.forEach(future -> {
            if (future instanceof GivenTask.Result<T> result) {
                result.handedOut(true);
            }
        });
        return futures;
    }

    @Override
    public <T> T invokeAny(Collection<? extends Callable<T>> tasks) throws InterruptedException, ExecutionException {
        return forSeveral(true).invokeAny(tasks);
    }

    @Override
    public <T> T invokeAny(Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
            throws InterruptedException, ExecutionException, TimeoutException {
        return forSeveral(true).invokeAny(tasks, timeout, unit);
    }

    @Override
    public void shutdown() {
        target.shutdown();
    }

    @Override
    public List<Runnable> shutdownNow() {
        return target.shutdownNow().stream()
                .map(task -> task instanceof GivenTask.StandIn standIn ? standIn.withdraw() : task)
                .collect(toCollection(ArrayList::new));
    }

    /** From Java 19 on this is the interface's method, which would wait for ever for a pool that never ends. */
    @SuppressWarnings("MissingOverride")
    public void close() {
        try {
            if (target instanceof AutoCloseable closeable) {
                closeable.close();
            } else {
                target.shutdown();
            }
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public boolean isShutdown() {
        return target.isShutdown();
    }

    @Override
    public boolean isTerminated() {
        return target.isTerminated();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return target.awaitTermination(timeout, unit);
    }
}
