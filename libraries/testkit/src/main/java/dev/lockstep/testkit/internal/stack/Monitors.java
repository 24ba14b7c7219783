package dev.lockstep.testkit.internal.stack;

import static java.util.Objects.requireNonNull;

import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells where a thread has entered the monitors that it holds. */
public final class Monitors {
    private Monitors() {}

    /** Where the user's code on this thread has entered one. On a virtual thread only a synchronized method shows. */
    public static Optional<StackTraceElement> held() {
        if (ThreadLook.isVirtual(Thread.currentThread())) {
            return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                    .walk(frames -> frames.filter(
                                    frame -> CallSite.isUsers(frame.toStackTraceElement()) && isSynchronized(frame))
                            .map(StackWalker.StackFrame::toStackTraceElement)
                            .findFirst());
        }
        return heldBy(info(Thread.currentThread().getId()))
                .map(MonitorInfo::getLockedStackFrame)
                .filter(frame -> frame != null && CallSite.isUsers(frame))
                .findFirst();
    }

    private static boolean isSynchronized(StackWalker.StackFrame frame) {
        return Arrays.stream(frame.getDeclaringClass().getDeclaredMethods())
                .anyMatch(method -> Modifier.isSynchronized(method.getModifiers())
                        && method.getName().equals(frame.getMethodName())
                        && List.of(method.getParameterTypes())
                                .equals(frame.getMethodType().parameterList()));
    }

    /** The stack from the frame in which the owner first entered the monitor. It changes if the owner leaves and enters again. */
    public static Object taking(ThreadLook waiter) {
        ThreadInfo owner = waiter.owner() > 0 ? info(waiter.owner()) : null;
        return heldBy(owner)
                .filter(monitor ->
                        monitor.getIdentityHashCode() == waiter.lockIdentity() && monitor.getLockedStackDepth() >= 0)
                .max(Comparator.comparingInt(MonitorInfo::getLockedStackDepth))
                .map(monitor -> List.of(
                        monitor.getLockedStackFrame().getMethodName(),
                        Arrays.stream(requireNonNull(owner).getStackTrace())
                                .skip(monitor.getLockedStackDepth() + 1L)
                                .toList()))
                .orElse(List.of());
    }

    private static @Nullable ThreadInfo info(long thread) {
        return ThreadLook.THREADS.getThreadInfo(new long[] {thread}, true, false)[0];
    }

    private static Stream<MonitorInfo> heldBy(@Nullable ThreadInfo thread) {
        return thread == null ? Stream.empty() : Arrays.stream(thread.getLockedMonitors());
    }
}
