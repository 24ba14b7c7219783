package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** The threads that run the user's code and are none of the calls: those from before the race, and those that outlast it. */
final class BackgroundThreads {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final long POLL_NANOS = 5_000_000;

    private final Map<Thread, StackTraceElement[]> before = inUsersCode();

    private static Map<Thread, StackTraceElement[]> inUsersCode() {
        Map<Thread, StackTraceElement[]> threads = new HashMap<>(Thread.getAllStackTraces());
        threads.entrySet().removeIf(thread -> {
            CallSite site = new CallSite(thread.getValue());
            return site.userFrame().isEmpty()
                    || site.isTest()
                    || site.isPeriodicJob()
                    || thread.getKey() instanceof WorkerThread;
        });
        threads.remove(Thread.currentThread());
        return threads;
    }

    /** Whether it was in the user's code when the race began, and not waiting for a task, which a call could hand it. */
    boolean polls(Thread thread) {
        StackTraceElement[] stack = before.get(thread);
        return stack != null
                && Arrays.stream(stack)
                        .takeWhile(frame -> !CallSite.isUsers(frame))
                        .noneMatch(frame ->
                                frame.getMethodName().matches("take|poll|await\\w*|wait\\d?|acquire\\w*|accept"));
    }

    /** Work that a call has left behind must show itself, and write what it writes, before the rows are put back. */
    void awaitStragglers(Notes notes) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        Map<Thread, StackTraceElement[]> late = stragglers();
        while (!late.isEmpty() && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(POLL_NANOS);
            late = stragglers();
        }
        late.forEach((thread, stack) ->
                notes.add("The thread '" + thread.getName() + "' began work during the race and is still "
                        + CallSite.link(new CallSite(stack).userFrame().orElseThrow())
                        + ". What it writes now is neither judged nor put back."));
    }

    private Map<Thread, StackTraceElement[]> stragglers() {
        Map<Thread, StackTraceElement[]> now = inUsersCode();
        now.keySet().removeAll(before.keySet());
        return now;
    }
}
