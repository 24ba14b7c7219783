package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.stack.Debugger;
import dev.lockstep.testkit.internal.stack.Monitors;
import dev.lockstep.testkit.internal.stack.ThreadLook;
import dev.lockstep.testkit.internal.trace.Wait;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a call waits in Java. A monitor or lock that another call owns is certain. What has no owner, such as a
 * semaphore or a pool, is believed when it lasts, because a thread that has been signalled looks parked until it runs.
 */
final class JavaWaits {
    private static final ThreadMXBean THREADS = ThreadLook.THREADS;
    private static final Duration OWNERLESS_AFTER = Duration.ofMillis(15);
    private static final Duration SIGNAL_AFTER = Duration.ofSeconds(1);
    private static final Duration BUSY_AFTER = Duration.ofSeconds(5);
    private static final Duration TO_COME_TO_REST = Duration.ofMillis(250);
    private static final int LOOKS_UNDER_DEBUGGER = 300;
    private static final Pattern OWNERLESS =
            Pattern.compile(".*\\.(Semaphore|ReentrantReadWriteLock|StampedLock)\\b.*");
    private static final Pattern CONNECTING = Pattern.compile(
            ".*(Driver\\.connect|PoolEntryCreator\\.call|\\.createConnection|CreateConnectionTask\\.call)");

    private record Sighting(long thread, long times, long at) {}

    /** A waiter and the lock that it wants, and which taking of that lock it stands behind. */
    private record Queueing(String lock, int holder, Object taking) {}

    private final Roster roster;
    private final List<CallState> calls;
    private final Set<Long> idle;
    private final Map<CallState, Sighting> sightings = new ConcurrentHashMap<>();
    private final Map<CallState, Queueing> queues = new HashMap<>();
    private @Nullable Wait overtaken;
    private int looks;

    JavaWaits(Roster roster, Set<Long> idle) {
        this.roster = roster;
        this.calls = roster.all;
        this.idle = idle;
    }

    static Set<Long> idleThreads() {
        return everyThread()
                .filter(thread -> thread.getLockOwnerId() < 0 && isOwnerless(thread.getLockName()))
                .map(ThreadInfo::getThreadId)
                .collect(toSet());
    }

    private static Stream<ThreadInfo> everyThread() {
        return Arrays.stream(THREADS.getThreadInfo(THREADS.getAllThreadIds())).filter(Objects::nonNull);
    }

    /** Any wait may have ended with this move. */
    void moved() {
        sightings.clear();
        looks = 0;
    }

    Optional<Wait> of(CallState call) {
        Thread own = call.own;
        Thread acting = call.acting;
        if (own == null || acting == null || call.sender.get() != null) {
            return Optional.empty();
        }
        boolean hasTasks = roster.hasTasksPending(call);
        Optional<Wait> forTask = hasTasks ? TaskWaits.certain(acting) : Optional.empty();
        if (forTask.isPresent()) {
            return forTask;
        }
        Stream<ThreadLook> suspects = Stream.of(acting, own)
                .distinct()
                .filter(thread -> thread.getState() != Thread.State.RUNNABLE)
                .flatMap(thread -> ThreadLook.at(thread).stream());
        if (ThreadLook.isAtRest(own) && ThreadLook.isAtRest(acting)) {
            // It may be waiting for a server's thread that has sent nothing yet.
            suspects = Stream.concat(suspects, Stream.of(0L).flatMap(lazily -> strangers()));
        }
        Optional<Wait> known = suspects.map(thread -> classify(call, thread))
                .flatMap(Optional::stream)
                .findFirst()
                .or(() -> hasTasks || call.outside instanceof OutsideOperation.SharedCall
                        ? TaskWaits.likely(acting)
                        : Optional.empty());
        return known.isPresent()
                ? known.filter(wait -> isBelieved(call, wait))
                : unexplained(call, own, acting, hasTasks);
    }

    private Stream<ThreadLook> strangers() {
        return everyThread()
                .filter(thread -> thread.getLockName() != null && !idle.contains(thread.getThreadId()))
                .filter(thread -> calls.stream()
                        .noneMatch(call -> call.phase != CallState.Phase.DONE
                                && call.runsOn(thread.getThreadId())
                                && (call.wait != null || call.phase != CallState.Phase.MOVING)))
                .filter(thread -> thread.getLockOwnerId() > 0
                        || isOwnerless(thread.getLockName())
                        || thread.getLockName().matches(".*(Synchronous|Transfer|Synchronizer|FutureTask).*"))
                .flatMap(thread -> ThreadLook.at(thread.getThreadId()).stream())
                .filter(thread -> {
                    CallSite site = thread.site();
                    return !site.isTest()
                            && !site.isPeriodicJob()
                            && (site.userFrame().isPresent() || site.isGettingConnection());
                });
    }

    private Optional<Wait> classify(CallState call, ThreadLook thread) {
        String type = thread.lock();
        if (type == null || thread.stack().isEmpty()) {
            return Optional.empty();
        }
        boolean monitor = thread.state() == Thread.State.BLOCKED;
        String what = monitor && !type.equals(ThreadLook.SOME_MONITOR)
                ? "the monitor of a " + type
                : "a " + type.replaceAll(".*\\.|\\$\\w*Sync", "");
        Optional<CallState> holder = calls.stream()
                .filter(other -> other != call && other.runsOn(thread.owner()))
                .min(Comparator.comparing(other -> other.phase == CallState.Phase.DONE));
        if (holder.isPresent()
                && (monitor || !thread.stack().get(0).getMethodName().startsWith("wait"))) {
            return Optional.of(new Wait(Wait.Kind.JAVA_LOCK, what, holder.get().index, thread));
        }
        if (!monitor
                && thread.stack().stream()
                        .anyMatch(frame -> frame.getMethodName().equals("getConnection"))) {
            return Optional.of(new Wait(Wait.Kind.POOL, "a connection from the pool", null, thread));
        }
        // Java names no owner if that or the waiter is a virtual thread.
        return thread.owner() < 0
                        && ((monitor || type.contains("ReentrantLock")) ? roster.anyIsVirtual() : isOwnerless(type))
                ? Optional.of(new Wait(Wait.Kind.JAVA_LOCK, what, null, thread))
                : Optional.empty();
    }

    private static boolean isOwnerless(@Nullable String lock) {
        return lock != null && OWNERLESS.matcher(lock).matches();
    }

    private boolean isBelieved(CallState call, Wait wait) {
        if (wait.holder() != null) {
            return true;
        }
        if (!lasts(call, requireNonNull(wait.thread()), OWNERLESS_AFTER)) {
            return false;
        }
        // A pool that is still growing is not empty.
        boolean growing = wait.kind() == Wait.Kind.POOL
                && Arrays.stream(THREADS.dumpAllThreads(false, false))
                        .flatMap(thread -> Arrays.stream(thread.getStackTrace()))
                        .anyMatch(frame -> CONNECTING
                                .matcher(frame.getClassName() + "." + frame.getMethodName())
                                .matches());
        if (growing) {
            sightings.remove(call);
        }
        return !growing;
    }

    private boolean lasts(CallState call, ThreadLook thread, Duration duration) {
        Sighting first = sightings.compute(
                call,
                (key, known) -> known != null && known.thread == thread.id() && known.times == thread.waits()
                        ? known
                        : new Sighting(thread.id(), thread.waits(), System.nanoTime()));
        return System.nanoTime() - first.at >= duration.toNanos();
    }

    /** A call that has been in one move for long lets the others go on, in case it is one of them that it needs. */
    private Optional<Wait> unexplained(CallState call, Thread own, Thread acting, boolean hasTasks) {
        long moving = System.nanoTime() - call.movingSince;
        ThreadLook thread = moving < SIGNAL_AFTER.toNanos() || mayBeAtBreakpoint()
                ? null
                : ThreadLook.at(own).orElse(null);
        if (thread == null) {
            return Optional.empty();
        }
        boolean parked = thread.lock() != null
                && acting.getState() != Thread.State.RUNNABLE
                && Arrays.stream(acting.getStackTrace())
                        .noneMatch(frame -> frame.getMethodName().startsWith("sleep"));
        if (parked && lasts(call, thread, OWNERLESS_AFTER)) {
            return Optional.of(new Wait(Wait.Kind.SIGNAL, "another thread", null, thread));
        }
        return !parked && !Debugger.ATTACHED && (hasTasks || moving > BUSY_AFTER.toNanos())
                ? Optional.of(new Wait(Wait.Kind.BUSY, "something that Lockstep cannot see", null, thread))
                : Optional.empty();
    }

    /** A debugger that stops all threads stops this one too, so it goes by how often it has looked, and not by the clock. */
    private boolean mayBeAtBreakpoint() {
        if (Debugger.ATTACHED) {
            looks = everyThread().anyMatch(ThreadInfo::isSuspended) ? 0 : looks + 1;
        }
        return Debugger.ATTACHED && looks < LOOKS_UNDER_DEBUGGER;
    }

    /** Everything has settled with this call in this wait. */
    void confirmed(CallState call, Wait wait) {
        ThreadLook thread = requireNonNull(wait.thread());
        if (!call.runsOn(thread.id())) {
            Thread.getAllStackTraces().keySet().stream()
                    .filter(candidate -> candidate.getId() == thread.id())
                    .forEach(waiter -> call.acting = waiter);
        }
        if (wait.kind() == Wait.Kind.JAVA_LOCK) {
            Queueing now = new Queueing(
                    thread.lockIdentity() + " " + call.movingSince,
                    requireNonNullElse(wait.holder(), -1),
                    thread.state() == Thread.State.BLOCKED ? Monitors.taking(thread) : thread.waits());
            Queueing before = queues.put(call, now);
            if (before != null
                    && before.lock.equals(now.lock)
                    && before.holder == now.holder
                    && !before.taking.equals(now.taking)) {
                overtaken = wait;
            }
        }
    }

    /** A wait for a lock that its holder let go of and took again before the waiter could. */
    Optional<Wait> overtaken() {
        return Optional.ofNullable(overtaken);
    }

    /** Waits until a moving call stands still for somebody else. False if it gets on by itself instead. */
    static boolean comesToRest(CallState call) {
        long since = call.movingSince;
        long deadline = System.nanoTime() + TO_COME_TO_REST.toNanos();
        while (call.phase == CallState.Phase.MOVING
                && call.movingSince == since
                && call.sender.get() == null
                && call.outcome == null) {
            Thread own = call.own;
            if ((own != null && ThreadLook.isAtRest(own)) || System.nanoTime() - deadline > 0) {
                return true;
            }
            LockSupport.parkNanos(20_000);
        }
        return false;
    }
}
