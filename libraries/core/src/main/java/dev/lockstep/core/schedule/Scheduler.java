package dev.lockstep.core.schedule;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.time.Duration;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Lets workers move one at a time. After each move it settles: it goes on only when every worker has arrived at a point
 * of choice, or is known to wait for a lock.
 *
 * <p>While nobody waits, the worker that arrives starts the next move itself, so a worker that keeps the turn never
 * leaves its processor. The thread that called {@link #run} then only watches the clock, and asks about waits when a
 * move takes a while.
 */
public final class Scheduler {
    /** No worker can move now. */
    public static final int NONE = -1;

    private static final long PROBE_AFTER_ARRIVAL_NANOS = 250_000;
    private static final long SLOWEST_PROBE_NANOS = 20_000_000;

    /** Decides the moves, and hears what they led to. All but {@link #allWaiting} run under the scheduler's lock. */
    public interface Policy {
        /**
         * Picks the worker that moves next, and sets it going unless it stands in {@link #pause}. With {@link #NONE} the
         * execution ends, or, if some still wait, this is asked again later. A worker joins by being picked.
         */
        int next();

        /** Whether each of these workers waits for a lock, and will until another one moves. */
        boolean allWaiting(Set<Integer> workers) throws SQLException;

        /** False while a worker is about to join, or a move's thread is needed elsewhere first. Nothing is chosen meanwhile. */
        default boolean isSettled() {
            return true;
        }

        /** A worker has begun to wait. */
        void waits(int worker);

        /** A worker has reached a point of choice, or its end. */
        void arrived(int worker, boolean afterWait);

        /** False if a wait in this move is so unlikely that it need not be noticed quickly. */
        boolean contended();

        /** Throws if the play must not go on. */
        void requireTime();
    }

    private final class Worker {
        final Condition turn = lock.newCondition();
        boolean moving;
        boolean waiting;
        boolean arrivalUntold;
    }

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private final SortedMap<Integer, Worker> workers = new TreeMap<>();
    private final ProbePace pace;
    private final Duration dwell;
    private @Nullable Policy policy;

    /** The worker that moved last. Whatever has happened since is its doing. */
    private int mover;

    /** Counts changes, so that an answer about waits is not applied to a state that has moved on. */
    private long changes;

    private long probeAt;
    private long probeInterval;
    private boolean anyWaited;
    private @Nullable RuntimeException abort;
    private boolean finished;

    /**
     * A scheduler for one play.
     *
     * @param dwell how long to stand still after each new wait
     */
    public Scheduler(ProbePace pace, Duration dwell) {
        this.pace = pace;
        this.dwell = dwell;
    }

    /** Plays to the end. However that comes, every {@link #pause} returns. */
    public void run(Policy chosen) throws SQLException {
        lock.lock();
        try {
            policy = chosen;
            advance();
            while (!finished) {
                if (abort != null) {
                    throw abort;
                }
                chosen.requireTime();
                var unused = changed.awaitNanos(watch());
            }
            pace.played(anyWaited);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        } finally {
            finished = true;
            workers.values().forEach(worker -> worker.turn.signalAll());
            lock.unlock();
        }
    }

    /** Arrives, and stands until the worker's next turn or the end of the play. */
    public void pause(int worker, Runnable update) {
        lock.lock();
        try {
            arrive(worker, update);
            Worker own = worker(worker);
            while (!own.moving && !finished) {
                own.turn.awaitUninterruptibly();
            }

        } finally {
            lock.unlock();
        }
    }

    /**
     * On a worker's thread: its move is over.
     *
     * @param update what the policy must see together with the arrival; it runs under the lock
     */
    public void arrive(int worker, Runnable update) {
        lock.lock();
        try {
            update.run();
            worker(worker).moving = false;
            worker(worker).arrivalUntold = true;
            if (abort == null
                    && !finished
                    && moving().isEmpty()
                    && requireNonNull(policy).isSettled()) {
                tell();
                advance();
            } else {
                changes++;
                probeIn(PROBE_AFTER_ARRIVAL_NANOS);
                changed.signal();
            }
        } catch (RuntimeException e) {
            abort(e);
        } finally {
            lock.unlock();
        }
    }

    /** From any thread: something that the policy goes by has changed. The update runs under the lock. */
    public void update(Runnable update) {
        lock.lock();
        try {
            update.run();
            changes++;
            probeIn(PROBE_AFTER_ARRIVAL_NANOS);
            changed.signal();
        } finally {
            lock.unlock();
        }
    }

    /** Whether a worker has waited in its present move. Then it must pause before it goes on, or two would run at once. */
    public boolean hasWaited(int worker) {
        lock.lock();
        try {
            return worker(worker).waiting;
        } finally {
            lock.unlock();
        }
    }

    /** Has {@link #run} throw this, unless it has something to throw already. */
    public void abort(RuntimeException reason) {
        lock.lock();
        try {
            abort = abort == null ? reason : abort;
            changed.signal();
        } finally {
            lock.unlock();
        }
    }

    /** Moves on if everything has settled, and tells how many nanoseconds there are until the next look. */
    private long watch() throws SQLException {
        if (probeAt - System.nanoTime() <= 0) {
            long before = changes;
            boolean settled = requireNonNull(policy).isSettled() && ask(moving());
            if (changes == before && abort == null) {
                probeIn(Math.min(SLOWEST_PROBE_NANOS, probeInterval * 3 / 2));
                if (settled && tell() && !dwell.isZero()) {
                    probeIn(dwell.toNanos());
                } else if (settled) {
                    advance();
                }
            }
        }
        // No longer than a first probe takes, because a worker that starts the next move wakes nobody.
        return finished || abort != null ? 0 : Math.min(pace.firstProbeNanos(), probeAt - System.nanoTime());
    }

    private boolean ask(Set<Integer> moving) throws SQLException {
        Policy asked = requireNonNull(policy);
        lock.unlock();
        try {
            return asked.allWaiting(moving);
        } finally {
            lock.lock();
        }
    }

    /** Tells the policy what the last move led to, the mover's part first. True if a new wait was among it. */
    private boolean tell() {
        boolean newWait = workers.containsKey(mover) && tell(mover);
        for (int worker : workers.keySet()) {
            newWait |= worker != mover && tell(worker);
        }
        anyWaited |= newWait;
        return newWait;
    }

    private boolean tell(int index) {
        Worker worker = worker(index);
        if (worker.arrivalUntold) {
            requireNonNull(policy).arrived(index, worker.waiting);
            worker.arrivalUntold = false;
            worker.waiting = false;
        } else if (worker.moving && !worker.waiting) {
            worker.waiting = true;
            requireNonNull(policy).waits(index);
            return true;
        }
        return false;
    }

    private void advance() {
        int next = requireNonNull(policy).next();
        if (next == NONE) {
            finished = moving().isEmpty();
            changed.signal();
            return;
        }
        mover = next;
        changes++;
        worker(next).moving = true;
        worker(next).turn.signal();
        probeIn(policy.contended() ? pace.firstProbeNanos() : SLOWEST_PROBE_NANOS);
    }

    private Set<Integer> moving() {
        return workers.keySet().stream()
                .filter(worker -> worker(worker).moving)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private Worker worker(int number) {
        return workers.computeIfAbsent(number, joins -> new Worker());
    }

    private void probeIn(long nanos) {
        probeInterval = nanos;
        probeAt = System.nanoTime() + nanos;
    }
}
