package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A thread for each call, kept from order to order, and what is known of the threads beside them. */
public final class CallThreads implements AutoCloseable {
    /** They waited before the race did anything, and so for none of its calls. */
    final Set<Long> idle = JavaWaits.idleThreads();

    final BackgroundThreads background = new BackgroundThreads();
    private final List<ExecutorService> executors = new ArrayList<>();
    private final Map<Integer, WorkerThread> threads = new ConcurrentHashMap<>();

    public CallThreads(List<String> names) {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        for (String name : names) {
            int call = executors.size();
            executors.add(Executors.newSingleThreadExecutor(task -> {
                WorkerThread thread = new WorkerThread(task, "lockstep-" + name);
                thread.setDaemon(true);
                thread.setContextClassLoader(loader);
                threads.put(call, thread);
                return thread;
            }));
        }
    }

    void start(int call, Runnable task) {
        executors.get(call).execute(task);
    }

    void abandon(int call) {
        requireNonNull(threads.get(call)).abandoned = true;
    }

    boolean anyAbandoned() {
        return threads.values().stream().anyMatch(thread -> thread.abandoned);
    }

    public void awaitStragglers(Notes notes) {
        background.awaitStragglers(notes);
    }

    @Override
    public void close() {
        executors.forEach(ExecutorService::shutdownNow);
    }
}
