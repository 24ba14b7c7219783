package dev.lockstep.testkit.internal.trace;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.stack.ThreadLook;
import org.jspecify.annotations.Nullable;

/**
 * What keeps a call from moving.
 *
 * @param what in words, after "waits for"
 * @param holder the call that holds it, if Java says so
 * @param thread the thread that waits in Java
 */
public record Wait(
        Kind kind,
        String what,
        @Nullable Integer holder,
        @Nullable ThreadLook thread) {
    public static final Wait DATABASE = new Wait(Kind.DATABASE, "a lock", null, null);

    public boolean isUnexplained() {
        return kind == Kind.SIGNAL || kind == Kind.BUSY;
    }

    /** Where the thread waits. */
    public CallSite site() {
        return requireNonNull(thread).site();
    }

    public enum Kind {
        DATABASE,
        /** A monitor, a lock or a semaphore. */
        JAVA_LOCK,
        POOL,
        /** On a future or a latch that is known not to be done, while a task of its own has yet to end. */
        TASK,
        /** Parked for long, on something else: a future, a latch, a condition. */
        SIGNAL,
        /** Sleeping or spinning for long. It may be polling for another call, and may as well be slow. */
        BUSY
    }
}
