package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/** Ends a play with no call running and no transaction open, whatever state the calls were in. */
final class Unwinding {
    /** A call that waits for a server's response gets it by itself, once the server's thread has unwound. */
    private static final Duration TO_UNWIND = Duration.ofSeconds(1);

    private static final Duration TO_GIVE_UP = Duration.ofSeconds(3);
    private static final long POLL_NANOS = 2_000_000;

    private Unwinding() {}

    static void finish(String database, CallThreads threads, List<CallState> calls, TraceRecorder recorder)
            throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            boolean cutShort = calls.stream().anyMatch(Unwinding::isRunning);
            stop(calls);
            calls.stream()
                    .filter(Unwinding::isRunning)
                    .filter(call -> call.phase != CallState.Phase.DONE)
                    .forEach(call -> Optional.ofNullable(call.own).ifPresent(threads::abandon));
            for (WatchedSession session : WatchedSession.to(database)) {
                WatchedSession.Transaction open = session.transaction().orElse(null);
                CallState owner =
                        open == null ? null : CallState.owning(session, calls).orElse(null);
                if (owner != null && isRunning(owner)) {
                    session.abort();
                } else if (owner != null) {
                    recorder.leftUncommitted |= !cutShort && requireNonNull(open).wrote;
                    session.rollBack();
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static void stop(List<CallState> calls) {
        long start = System.nanoTime();
        Set<Object> disturbed = Collections.newSetFromMap(new IdentityHashMap<>());
        while (calls.stream().anyMatch(Unwinding::isRunning) && System.nanoTime() - start < TO_GIVE_UP.toNanos()) {
            boolean patient = System.nanoTime() - start < TO_UNWIND.toNanos();
            for (CallState call : calls.stream().filter(Unwinding::isRunning).toList()) {
                Operation operation = call.inFlight;
                Thread thread = patient ? call.acting : call.own;
                if (operation != null && disturbed.add(operation)) {
                    cancel(call, operation);
                } else if (thread != null
                        && call.sender.get() == null
                        && (!patient || (call.wait != null && call.wait.thread() != null && disturbed.add(thread)))) {
                    thread.interrupt();
                }
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    private static void cancel(CallState call, Operation operation) {
        try {
            call.cancel(operation);
        } catch (SQLException endedMeanwhile) {
            // If it has not, its connection is aborted in the end.
        }
    }

    private static boolean isRunning(CallState call) {
        return call.sender.get() != null || (call.hasBegun() && call.phase != CallState.Phase.DONE);
    }
}
