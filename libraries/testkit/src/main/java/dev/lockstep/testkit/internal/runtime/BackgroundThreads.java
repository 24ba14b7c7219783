package dev.lockstep.testkit.internal.runtime;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/** The threads that run the user's code and are none of the calls: those from before the race, and those that outlast it. */
final class BackgroundThreads {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final long POLL_NANOS = 5_000_000;

    /** Libraries name their timers, and keep them busy with time-outs. */
    private static final String UNNAMED =
            "pool-\\d+-thread-\\d+|Timer-\\d+|CompletableFutureDelayScheduler|ForkJoinPool.*-delayScheduler";

    private final Map<Thread, StackTraceElement[]> before;
    private final Set<String> timersBefore;

    BackgroundThreads() {
        Map<Thread, StackTraceElement[]> all = Thread.getAllStackTraces();
        this.before = inUsersCode(all);
        this.timersBefore =
                timers(all).keySet().stream().map(BackgroundThreads::poolOf).collect(toSet());
    }

    private static Map<Thread, StackTraceElement[]> inUsersCode(Map<Thread, StackTraceElement[]> all) {
        Map<Thread, StackTraceElement[]> threads = new HashMap<>(all);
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

    /** Whether what this thread does plainly is not the calls' work, and so is another client's. */
    boolean isStranger(CallSite site) {
        return site.isTest() || site.isPeriodicJob() || polls(Thread.currentThread());
    }

    /** Whether it was in the user's code when the race began, and not waiting for a task, which a call could hand it. */
    private boolean polls(Thread thread) {
        StackTraceElement[] stack = before.get(thread);
        return stack != null
                && (new CallSite(stack).isAtDatabase()
                        || Arrays.stream(stack)
                                .takeWhile(frame -> !CallSite.isUsers(frame))
                                .noneMatch(frame -> frame.getMethodName()
                                        .matches("take|poll|await\\w*|wait\\d?|acquire\\w*|accept")));
    }

    /** Work that a call has left behind must show itself, and write what it writes, before the rows are put back. */
    void awaitStragglers(Notes notes) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        Map<Thread, StackTraceElement[]> late = stragglers();
        while (!late.isEmpty() && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(POLL_NANOS);
            late = stragglers();
        }
        late.forEach((thread, stack) -> {
            CallSite site = new CallSite(stack);
            if (site.hasOwnCode()) {
                notes.uncontrolled(
                        thread, "began work during the race, and had not ended it two seconds afterwards", site);
            } else {
                notes.add("The thread '" + thread.getName() + "' began work during the race and is still "
                        + site.userFrame().map(CallSite::link).orElse("waiting for a task's delay")
                        + ". What it writes now is neither judged nor put back.");
            }
        });
    }

    /** The threads that wait for the delay of a task, which have none once it has run. */
    private static Map<Thread, StackTraceElement[]> timers(Map<Thread, StackTraceElement[]> threads) {
        Map<Thread, StackTraceElement[]> timers = new HashMap<>(threads);
        timers.entrySet()
                .removeIf(thread -> thread.getKey().getState() != Thread.State.TIMED_WAITING
                        || Arrays.stream(thread.getValue())
                                .noneMatch(frame -> (frame.getClassName().endsWith("$DelayedWorkQueue")
                                                && frame.getMethodName().equals("take"))
                                        || frame.getClassName()
                                                .matches("java\\.util\\.(TimerThread|concurrent\\.DelayScheduler)")));
        return timers;
    }

    /** Any thread of a pool can be the one that waits. */
    private static String poolOf(Thread thread) {
        return thread.getName().replaceFirst("\\d+$", "");
    }

    private Map<Thread, StackTraceElement[]> stragglers() {
        Map<Thread, StackTraceElement[]> all = Thread.getAllStackTraces();
        Map<Thread, StackTraceElement[]> now = inUsersCode(all);
        now.keySet().removeAll(before.keySet());
        timers(all).forEach((thread, stack) -> {
            if (thread.getName().matches(UNNAMED) && !timersBefore.contains(poolOf(thread))) {
                now.put(thread, stack);
            }
        });
        return now;
    }
}
