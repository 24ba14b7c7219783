package dev.lockstep.testkit.internal.operation;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Delayed;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A task on its way to an executor, and what can be told of how it ends. */
public final class GivenTask {
    /** A future of the kit's, which knows whether somebody has asked for its result. */
    public static final class Result<T> extends FutureTask<T> implements ScheduledFuture<T> {
        private volatile boolean taken;
        private volatile boolean handedOut = true;
        private volatile @Nullable Object value;
        private volatile @Nullable Throwable thrown;

        public Result(Callable<T> work) {
            super(work);
        }

        /** Until the application has it, whoever asks for its result does so on nobody's behalf. */
        public void handedOut(boolean isOut) {
            handedOut = isOut;
        }

        @Override
        protected void set(T result) {
            value = result;
            super.set(result);
        }

        @Override
        protected void setException(Throwable failure) {
            thrown = failure;
            super.setException(failure);
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            taken = handedOut;
            return super.get();
        }

        @Override
        public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
            taken = handedOut;
            return super.get(timeout, unit);
        }

        @Override
        public long getDelay(TimeUnit unit) {
            return 0;
        }

        @Override
        public int compareTo(Delayed other) {
            return Long.compare(0, other.getDelay(TimeUnit.NANOSECONDS));
        }
    }

    /** What an executor has in the place of a task. */
    public interface StandIn extends Runnable {
        /** The executor will not run it. Gives the task. */
        Runnable withdraw();
    }

    /** Tells it from other executors. */
    public final Object executor;

    public final Runnable body;

    /** Whether it was to run again and again. */
    public final boolean periodic;

    private final Executor handOver;
    private final Optional<ViewTask> view;

    /** The task itself, without a wrapper. */
    private final Runnable work;

    private final @Nullable CompletableFuture<?> completes;
    private volatile @Nullable Throwable uncaught;

    public GivenTask(Object executor, Executor handOver, Runnable body, boolean periodic) {
        this.executor = executor;
        this.handOver = handOver;
        this.body = body;
        this.periodic = periodic;
        this.view = ViewTask.of(body);
        this.work = view.map(ViewTask::inside).orElse(body);
        this.completes = work instanceof CompletableFuture.AsynchronousCompletionTask ? futureOf(work) : null;
    }

    /** The tasks of a CompletableFuture have no method that gives it. They are serializable, and it is the first of their fields. */
    private static @Nullable CompletableFuture<?> futureOf(Runnable task) {
        List<CompletableFuture<?>> met = new ArrayList<>();
        try (ObjectOutputStream fields = new ObjectOutputStream(OutputStream.nullOutputStream()) {
            {
                enableReplaceObject(true);
            }

            @Override
            protected @Nullable Object replaceObject(Object field) {
                if (field instanceof CompletableFuture<?> future) {
                    met.add(future);
                }
                return field == task ? task : null;
            }
        }) {
            fields.writeObject(task);
        } catch (IOException notOfTheJdk) {
            return null;
        }
        return met.isEmpty() ? null : met.get(0);
    }

    /** Gives the executor this in the place of the task. */
    public void handOver(Runnable standIn) {
        handOver.execute(standIn);
    }

    /** What it throws is kept, since a pool would only print it. */
    public void run() {
        view.ifPresentOrElse(wrapper -> wrapper.runWith(this::runWork), this::runWork);
    }

    private void runWork() {
        try {
            work.run();
        } catch (RuntimeException | Error thrown) {
            uncaught = thrown;
        }
    }

    /** A framework has caught this around the task. */
    public void threw(Throwable thrown) {
        uncaught = thrown;
    }

    /** It will never run. Whoever waits for it goes on. */
    public void drop() {
        Future<?> future = completes != null ? completes : work instanceof Future<?> own ? own : null;
        if (future != null) {
            future.cancel(false);
        }
        view.ifPresent(wrapper -> wrapper.runWith(() -> {}));
    }

    /** Whether something waits for its CompletableFuture, or goes on from that. Ask before it runs. */
    public boolean hasDependents() {
        return completes != null && completes.getNumberOfDependents() > 0;
    }

    public boolean isTaken() {
        return body instanceof Result<?> result && result.taken;
    }

    /** Whether what it throws stays in a future that cannot be looked into. */
    public boolean isOpaque() {
        return completes == null && work instanceof Future<?> && !(work instanceof Result<?>);
    }

    public Optional<Throwable> failure() {
        Throwable thrown = uncaught != null ? uncaught : body instanceof Result<?> result ? result.thrown : null;
        if (thrown == null && completes != null && completes.isCompletedExceptionally() && !completes.isCancelled()) {
            try {
                var unused = completes.join();
            } catch (CompletionException e) {
                thrown = requireNonNullElse(e.getCause(), e);
            }
        }
        return Optional.ofNullable(thrown);
    }

    public Optional<Object> value() {
        return body instanceof Result<?> result ? Optional.ofNullable(result.value) : Optional.empty();
    }
}
