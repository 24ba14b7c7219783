package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.stack.ThreadLook;
import dev.lockstep.testkit.internal.trace.Wait;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells whether a worker's thread waits for a signal, where a task or shared state makes that likely. */
final class TaskWaits {
    private static final Pattern OPEN_LATCH = Pattern.compile("State = 0\\b");

    private TaskWaits() {}

    /** The user's code waits on something that says that it is not done. A thread that has just been signalled looks parked, but its future does not. */
    static Optional<Wait> certain(Thread thread) {
        Object blocker = LockSupport.getBlocker(thread);
        return isPending(blocker)
                ? ThreadLook.at(thread)
                        .filter(look -> look.lock() != null
                                && look.site().waitsPlainly()
                                && LockSupport.getBlocker(thread) == blocker
                                && isPending(blocker))
                        .map(look -> new Wait(Wait.Kind.TASK, "a task", null, look))
                : Optional.empty();
    }

    private static boolean isPending(@Nullable Object blocker) {
        if (blocker instanceof Future<?> future && !(blocker instanceof ForkJoinPool.ManagedBlocker)) {
            return !future.isDone();
        }
        if (blocker instanceof ForkJoinPool.ManagedBlocker signaller
                && signaller instanceof CompletableFuture.AsynchronousCompletionTask) {
            // It would take the asker's interruption for the waiter's.
            return !Thread.currentThread().isInterrupted() && !signaller.isReleasable();
        }
        return blocker != null
                && blocker.getClass().getEnclosingClass() == CountDownLatch.class
                && !OPEN_LATCH.matcher(blocker.toString()).find();
    }

    /** It is parked in the user's work, on anything. That is to be believed only if it lasts. */
    static Optional<Wait> likely(Thread thread) {
        return ThreadLook.at(thread)
                .filter(look -> look.lock() != null
                        && look.owner() < 0
                        && look.state() != Thread.State.BLOCKED
                        && look.state() != Thread.State.RUNNABLE)
                .filter(look -> look.site().isUsersDoing() && !look.site().awaitsResponse())
                .map(look -> new Wait(Wait.Kind.SIGNAL, "another thread", null, look));
    }
}
