package dev.lockstep.testkit.internal.operation;

import java.sql.SQLException;

/** A thread that a race has started for one of its workers. */
public final class WorkerThread extends Thread {
    /** It could not be made to end. Should it ever wake, it reaches the database no more. */
    public volatile boolean abandoned;

    public WorkerThread(Runnable task, String name) {
        super(task, name);
    }

    public static void requireWanted() throws SQLException {
        if (Thread.currentThread() instanceof WorkerThread thread && thread.abandoned) {
            throw new SQLException("the race that this call was part of is over");
        }
    }
}
