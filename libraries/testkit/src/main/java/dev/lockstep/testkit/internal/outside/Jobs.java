package dev.lockstep.testkit.internal.outside;

import dev.lockstep.core.database.Scope;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** Has the application's periodic jobs rest during a race. */
public final class Jobs {
    /** A job that takes longer is met during the race, as another client would be. */
    private static final Duration TO_FINISH = Duration.ofSeconds(5);

    private static final AtomicInteger RACES = new AtomicInteger();
    private static final ReadWriteLock RUNNING = new ReentrantReadWriteLock();

    private Jobs() {}

    /** The job, less the runs that fall into a race. */
    public static Runnable resting(Runnable job) {
        return new Runnable() {
            @Override
            public void run() {
                if (RUNNING.readLock().tryLock()) {
                    try {
                        if (RACES.get() == 0) {
                            job.run();
                        }
                    } finally {
                        RUNNING.readLock().unlock();
                    }
                }
            }

            @Override
            public String toString() {
                return job.toString();
            }
        };
    }

    /** Waits for those that are running. */
    public static Scope rest() {
        RACES.incrementAndGet();
        Lock none = RUNNING.writeLock();
        try {
            if (none.tryLock(TO_FINISH.toMillis(), TimeUnit.MILLISECONDS)) {
                none.unlock();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return RACES::decrementAndGet;
    }
}
