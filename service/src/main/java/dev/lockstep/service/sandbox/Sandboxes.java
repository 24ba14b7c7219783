package dev.lockstep.service.sandbox;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.LockstepConfig;
import dev.lockstep.service.database.BusyException;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.mapping.Entities;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.lang.ref.WeakReference;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.Locale;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The pool of sandboxes. A run borrows a whole one, with all its connections, so runs cannot starve each other. */
@Singleton
public class Sandboxes {
    private static final long SEQUENCE_BLOCK = 1_000_000;
    /** So that the ids still fit an int. */
    private static final long SEQUENCE_BLOCKS = 2_000;

    private final Server server;
    private final Ownership ownership;
    private final int size;
    private final Duration patience;
    private final Semaphore permits;
    private final Deque<Sandbox> idle = new ArrayDeque<>();
    private final Map<Entities, Map<String, TableShape>> mappedShapes =
            Collections.synchronizedMap(new WeakHashMap<>());
    private final AtomicLong sequenceBlocks = new AtomicLong();

    /** Named locks belong to the whole server, so scenarios that take them cannot run side by side. */
    private final Semaphore namedLocks = new Semaphore(1, true);

    Sandboxes(Server server, LockstepConfig config, MeterRegistry metrics) {
        this.server = server;

        this.ownership = new Ownership(server.asScenarios());
        this.size = config.sandboxes();
        this.patience = config.sandboxWait();
        this.permits = new Semaphore(size, true);
        Gauge.builder("lockstep.sandboxes.busy", this, Sandboxes::busy)
                .description("Sandboxes that a run or an exploration has borrowed")
                .register(metrics);
    }

    public int size() {
        return size;
    }

    private int busy() {
        return size - permits.availablePermits();
    }

    /** Whether others are queueing, so that a long job should hand its sandbox on. */
    public boolean wanted() {
        return permits.hasQueuedThreads() || namedLocks.hasQueuedThreads();
    }

    /**
     * Lends a sandbox for the length of the work.
     *
     * @param given what the work will put in the tables; a sandbox that held the same is quicker to empty
     * @param job what the work is part of. A sandbox that has just served it is known to answer
     */
    public <T> T lend(Scenario scenario, Entities entities, Object given, Object job, Function<Sandbox, T> work) {
        boolean exclusive = takesNamedLocks(scenario);
        if (exclusive) {
            acquire(namedLocks);
        }
        try {
            acquire(permits);
            try {
                Sandbox sandbox = borrow(entities, given, job);
                sandbox.lastJob = new WeakReference<>(job);
                try {
                    return work.apply(sandbox);
                } finally {
                    giveBack(sandbox);
                }
            } finally {
                permits.release();
            }
        } finally {
            if (exclusive) {
                namedLocks.release();
            }
        }
    }

    public static boolean takesNamedLocks(Scenario scenario) {
        return Stream.concat(
                        scenario.schema().stream().map(Setup::subject),
                        scenario.steps().stream().map(Step::subject))
                .map(sql -> sql.toLowerCase(Locale.ROOT))
                .anyMatch(sql -> sql.contains("get_lock") || sql.contains("advisory_"));
    }

    private void acquire(Semaphore semaphore) {
        try {
            if (semaphore.tryAcquire(patience.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new BusyException("every sandbox is busy with other runs; try again in a moment");
    }

    private Sandbox borrow(Entities entities, Object given, Object job) {

        try {
            for (Sandbox sandbox = takeIdle(entities, given); sandbox != null; sandbox = takeIdle(entities, given)) {
                boolean usable = false;
                try {
                    usable = job.equals(sandbox.lastJob.get())
                            || (sandbox.answers() && ownership.stillOwns(sandbox.schema()));
                } finally {
                    if (!usable) {
                        destroy(sandbox);
                    }
                }
                if (usable) {
                    return sandbox;
                }
            }
            String schema = ownership.newSchema();
            try {
                return new Sandbox(
                        schema,
                        server,
                        model -> mappedShapes.computeIfAbsent(model, key -> new ConcurrentHashMap<>()),
                        () -> (sequenceBlocks.getAndIncrement() % SEQUENCE_BLOCKS + 1) * SEQUENCE_BLOCK);
            } catch (SQLException e) {
                ownership.giveUp(schema);
                throw e;
            }
        } catch (SQLException e) {
            throw DatabaseException.during("opening a sandbox", e);
        }
    }

    private synchronized @Nullable Sandbox takeIdle(Entities entities, Object given) {
        Sandbox best = idle.stream()
                .filter(sandbox -> sandbox.holds(entities))
                .min(Comparator.comparing(sandbox -> !sandbox.lastHeld(given)))
                .orElse(idle.peekLast());
        idle.remove(best);
        return best;
    }

    private void giveBack(Sandbox sandbox) {
        if (sandbox.tidy()) {
            synchronized (this) {
                idle.push(sandbox);
            }
        } else {
            destroy(sandbox);
        }
    }

    private void destroy(Sandbox sandbox) {
        sandbox.disconnect();
        ownership.giveUp(sandbox.schema());
    }

    /** Runs have been told to stop by now; this gives them a moment to hand their sandboxes back. */
    @PreDestroy
    void dropAll() {
        try {
            var unused = permits.tryAcquire(size, 3, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        synchronized (this) {
            idle.forEach(this::destroy);
            idle.clear();
        }
        ownership.close();
    }
}
