package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A thread for each call, kept from order to order, and what is known of the threads beside them. */
public final class CallThreads implements AutoCloseable {
    /** They waited before the race did anything, and so for none of its calls. */
    final Set<Long> idle = JavaWaits.idleThreads();

    final BackgroundThreads background = new BackgroundThreads();
    private final List<ExecutorService> executors = new ArrayList<>();
    private volatile boolean anyAbandoned;

    public CallThreads(List<String> names) {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        for (String name : names) {

            executors.add(Executors.newSingleThreadExecutor(task -> {
                WorkerThread thread = new WorkerThread(task, "lockstep-" + name);
                thread.setDaemon(true);
                thread.setContextClassLoader(loader);

                return thread;
            }));
        }
    }

    void start(int call, Runnable task) {
        executors.get(call).execute(task);
    }

    void abandon(Thread thread) {
        WorkerThread.ABANDONED.add(thread);
        anyAbandoned = true;
    }

    boolean anyAbandoned() {
        return anyAbandoned;
    }

    public void awaitStragglers(Notes notes) {
        background.awaitStragglers(notes);
    }

    @Override
    public void close() {
        executors.forEach(ExecutorService::shutdownNow);
    }
}
