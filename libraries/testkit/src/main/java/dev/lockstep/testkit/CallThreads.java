package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A thread for each call, kept from order to order. */
final class CallThreads implements AutoCloseable {
    private static final class CallThread extends Thread {
        volatile boolean abandoned;

        CallThread(Runnable task, String name) {
            super(task, name);
        }
    }

    private final List<ExecutorService> executors = new ArrayList<>();
    private final Map<Integer, CallThread> threads = new ConcurrentHashMap<>();

    CallThreads(List<String> names) {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        for (String name : names) {
            int call = executors.size();
            executors.add(Executors.newSingleThreadExecutor(task -> {
                CallThread thread = new CallThread(task, "lockstep-" + name);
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

    /** Gives up a thread that cannot be made to end. Should it ever wake, it reaches the database no more. */
    void abandon(int call) {
        requireNonNull(threads.get(call)).abandoned = true;
    }

    boolean anyAbandoned() {
        return threads.values().stream().anyMatch(thread -> thread.abandoned);
    }

    static boolean isCall(Thread thread) {
        return thread instanceof CallThread;
    }

    static void requireWanted() throws SQLException {
        if (Thread.currentThread() instanceof CallThread thread && thread.abandoned) {
            throw new SQLException("the race that this call was part of is over");
        }
    }

    @Override
    public void close() {
        executors.forEach(ExecutorService::shutdownNow);
    }
}
