package dev.lockstep.testkit.internal.stack;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What a thread was doing when it was looked at. Java tells less of a virtual one: not who has the lock that it wants.
 *
 * @param lock the class of what it waits on, or null
 * @param owner the id of the thread that has that, or -1
 * @param waits how often it has waited, which tells one wait from the next
 */
public record ThreadLook(
        long id,
        Thread.State state,
        @Nullable String lock,
        int lockIdentity,
        long owner,
        long waits,
        List<StackTraceElement> stack) {
    public static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    /** The lock of a virtual thread that waits for a monitor. */
    public static final String SOME_MONITOR = "monitor";

    public static boolean isVirtual(Thread thread) {
        return thread.getClass().getName().endsWith("VirtualThread");
    }

    public static Optional<ThreadLook> at(Thread thread) {
        if (!isVirtual(thread)) {
            return at(thread.getId());
        }
        Thread.State state = thread.getState();
        Object blocker = state == Thread.State.RUNNABLE ? null : LockSupport.getBlocker(thread);
        List<StackTraceElement> stack = List.of(thread.getStackTrace());
        String lock = blocker != null
                ? blocker.getClass().getName()
                : state == Thread.State.BLOCKED
                        ? SOME_MONITOR
                        : state != Thread.State.RUNNABLE
                                        && !stack.isEmpty()
                                        && stack.get(0).getMethodName().startsWith("wait")
                                ? Object.class.getName()
                                : null;
        return Optional.of(new ThreadLook(
                        thread.getId(), state, lock, System.identityHashCode(blocker), -1, stack.hashCode(), stack))
                .filter(look -> state != Thread.State.TERMINATED);
    }

    /** A platform thread. */
    public static Optional<ThreadLook> at(long id) {
        return Optional.ofNullable(THREADS.getThreadInfo(id, Integer.MAX_VALUE))
                .map(info -> new ThreadLook(
                        id,
                        info.getThreadState(),
                        info.getLockInfo() == null ? null : info.getLockInfo().getClassName(),
                        info.getLockInfo() == null ? 0 : info.getLockInfo().getIdentityHashCode(),
                        info.getLockOwnerId(),
                        info.getWaitedCount(),
                        List.of(info.getStackTrace())));
    }

    /** One that reads from a socket counts as runnable, but is in native code. A virtual one parks there. */
    public static boolean isAtRest(Thread thread) {
        if (thread.getState() != Thread.State.RUNNABLE) {
            return true;
        }
        ThreadInfo info = isVirtual(thread) ? null : THREADS.getThreadInfo(thread.getId());
        return info != null && info.isInNative();
    }

    public CallSite site() {
        return new CallSite(stack.toArray(StackTraceElement[]::new));
    }
}
