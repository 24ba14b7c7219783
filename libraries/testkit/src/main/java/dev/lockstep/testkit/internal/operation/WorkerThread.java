package dev.lockstep.testkit.internal.operation;

import java.sql.SQLException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A thread that a race has started for one of its workers. */
public final class WorkerThread extends Thread {
    /** Those of workers that could not be made to end, a pool's among them. Should one ever wake, it reaches the database no more. */
    public static final Set<Thread> ABANDONED = ConcurrentHashMap.newKeySet();

    public WorkerThread(Runnable task, String name) {
        super(task, name);
    }

    public static void requireWanted() throws SQLException {
        if (!ABANDONED.isEmpty() && ABANDONED.contains(Thread.currentThread())) {
            throw new SQLException("the race that this call was part of is over");
        }
    }
}
