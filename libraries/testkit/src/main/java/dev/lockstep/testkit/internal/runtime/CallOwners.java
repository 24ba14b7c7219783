package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.Wait;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Tells, in one play, which call a thread works for. */
final class CallOwners {
    private final RaceSpec spec;
    private final BackgroundThreads background;
    private final List<CallState> calls;
    private final Scheduler scheduler;
    private final BooleanSupplier ended;
    private final Notes notes;
    private volatile @Nullable CallState mover;

    CallOwners(
            RaceSpec spec,
            BackgroundThreads background,
            List<CallState> calls,
            Scheduler scheduler,
            BooleanSupplier ended,
            Notes notes) {
        this.notes = notes;
        this.spec = spec;
        this.background = background;
        this.calls = calls;
        this.scheduler = scheduler;
        this.ended = ended;
    }

    void moves(CallState call) {
        mover = call;
    }

    Optional<CallState> mover() {
        return Optional.ofNullable(mover);
    }

    /** Whether this thread is a call's, or could be working for one, as that of a server does. */
    boolean mayWorkForCall(CallSite site) {
        Thread thread = Thread.currentThread();
        return calls.stream().anyMatch(call -> call.phase == CallState.Phase.MOVING && call.runsOn(thread.getId()))
                || (!background.isStranger(site) && adopter() != null);
    }

    /** The call that this thread is sending for, if it is one's. An operation outside the database has no session. */
    @Nullable
    CallState claim(@Nullable WatchedSession session, CallSite site) {
        Thread thread = Thread.currentThread();
        CallState inTransaction =
                session == null ? null : CallState.owning(session, calls).orElse(null);
        CallState call =
                calls.stream().filter(each -> each.own == thread).findFirst().orElse(inTransaction);
        if (inTransaction != null && call != inTransaction && !ended.getAsBoolean()) {
            scheduler.abort(
                    new RaceException(
                            spec.name(inTransaction.index)
                                    + " left a transaction open on a connection that another call then used. Each call needs connections of its own, and has to end its transactions."));
        }
        if (call == null) {
            call = calls.stream()
                    .filter(each -> each.acting == thread && each.phase == CallState.Phase.MOVING)
                    .findFirst()
                    .orElseGet(() -> adopt(site));
        }
        if (call != null && !call.sender.compareAndSet(null, thread)) {
            Thread other = call.sender.get();
            if (thread == call.own && other != null) {
                notes.uncontrolled(
                        other, "worked beside " + spec.name(call.index), new CallSite(other.getStackTrace()));
            }
            return null;
        }
        return call;
    }

    /** Whether this thread is a worker's own. */
    boolean isWorkers() {
        return calls.stream().anyMatch(call -> call.own == Thread.currentThread());
    }

    /**
     * A call stands still from the start of a request to its end, as it does if it hands all its work to one thread. Any other
     * work can have been handed over earlier, and have overlapped with the call in ways that no order shows.
     */
    private @Nullable CallState adopt(CallSite site) {
        CallState call = background.isStranger(site) ? null : adopter();
        if (call != null && (call.hasActed() || call.acting != call.own) && !site.servesRequest()) {
            notes.uncontrolled(Thread.currentThread(), "worked while " + spec.name(call.index) + " waited", site);
        }
        return call;
    }

    /** The thread of a request is known from now on, before it has sent anything, and even if it is a virtual one. */
    void requestBegins() {
        CallState call = isWorkers() || Thread.currentThread() instanceof WorkerThread ? null : adopter();
        if (call != null && call.sender.get() == null) {
            call.acting = Thread.currentThread();
        }
    }

    /** An unknown thread works for the call that has the turn, if that call is waiting for somebody, as for a response. */
    private @Nullable CallState adopter() {
        CallState call = mover;
        // Unless that one has its thread, and another waits for one that has not shown itself: Java lists no virtual
        // threads.
        if (call != null && (call.acting != call.own || call.phase != CallState.Phase.MOVING)) {
            for (CallState other : calls) {
                Wait wait = other.wait;
                if (other != call && other.acting == other.own && wait != null && wait.isUnexplained()) {
                    return other;
                }
            }
        }
        return call != null && (ended.getAsBoolean() || JavaWaits.comesToRest(call)) ? call : null;
    }
}
