package dev.lockstep.service.explore;

import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.sandbox.Sandboxes;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads on which one exploration uses several sandboxes at once. */
@Singleton
class ExplorerThreads {
    private final ExecutorService threads =
            Executors.newCachedThreadPool(task -> new Thread(task, "lockstep-explorer"));
    private final int size;

    /** One sandbox stays free for single runs. A play mostly waits for answers, so one more than there are cores pays. */
    ExplorerThreads(Sandboxes sandboxes) {
        size = Math.max(1, Math.min(sandboxes.size() - 1, Runtime.getRuntime().availableProcessors() + 1));
    }

    /** Each sandbox with large tables takes much memory, and the server is what is slow then. */
    int sizeFor(Plan plan) {
        Snapshot given = plan.firstLaid().get();
        return Sandboxes.takesNamedLocks(plan.scenario()) || (given != null && given.size() > Scenario.MOST_ROWS)
                ? 1
                : size;
    }

    /** Runs the work on that many threads, and waits for them all. The first failure stops the others, and is thrown. */
    void run(int workers, Runnable work, Runnable stop) {
        AtomicReference<@Nullable RuntimeException> first = new AtomicReference<>();
        Runnable guarded = () -> {
            boolean finished = false;
            try {
                work.run();
                finished = true;
            } catch (RuntimeException e) {
                first.compareAndSet(null, e);
            } finally {
                if (!finished) {
                    stop.run();
                }
            }
        };
        List<CompletableFuture<Void>> helpers = IntStream.range(1, workers)
                .mapToObj(helper -> CompletableFuture.runAsync(guarded, threads))
                .toList();
        guarded.run();
        helpers.forEach(CompletableFuture::join);
        RuntimeException failure = first.get();
        if (failure != null) {
            throw failure;
        }
    }

    @PreDestroy
    void stop() {
        threads.shutdownNow();
    }
}
