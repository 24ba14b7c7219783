package dev.lockstep.testkit.internal.outside;

import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A watched executor with delays. A call's task need not wait for its own, and a periodic job rests during a race. */
final class WatchedTimer extends WatchedExecutorService implements ScheduledExecutorService {
    private final ScheduledExecutorService target;

    WatchedTimer(ScheduledExecutorService target) {
        super(target);
        this.target = target;
    }

    private ScheduledFuture<?> givenOr(Runnable work, boolean periodic, Supplier<ScheduledFuture<?>> passOn) {
        Optional<ScheduledFuture<Object>> future = submit(target, target, Executors.callable(work), periodic);
        return future.isPresent() ? future.get() : passOn.get();
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable work, long delay, TimeUnit unit) {
        return givenOr(work, false, () -> target.schedule(work, delay, unit));
    }

    @Override
    public <V> ScheduledFuture<V> schedule(Callable<V> work, long delay, TimeUnit unit) {
        return submit(target, target, work, false).orElseGet(() -> target.schedule(work, delay, unit));
    }

    @Override
    public ScheduledFuture<?> scheduleAtFixedRate(Runnable job, long first, long period, TimeUnit unit) {
        return givenOr(job, true, () -> target.scheduleAtFixedRate(Jobs.resting(job), first, period, unit));
    }

    @Override
    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable job, long first, long delay, TimeUnit unit) {
        return givenOr(job, true, () -> target.scheduleWithFixedDelay(Jobs.resting(job), first, delay, unit));
    }
}
