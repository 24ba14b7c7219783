package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.testkit.internal.limits.RaceException;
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
    private volatile @Nullable CallState mover;

    CallOwners(
            RaceSpec spec,
            BackgroundThreads background,
            List<CallState> calls,
            Scheduler scheduler,
            BooleanSupplier ended) {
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
                || (!site.isTest() && !site.isPeriodicJob() && !background.polls(thread) && adopter() != null);
    }

    /** The call that this thread is sending for, if it is one's. */
    @Nullable
    CallState claim(WatchedSession session, CallSite site) {
        Thread thread = Thread.currentThread();
        CallState inTransaction = CallState.owning(session, calls).orElse(null);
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
                    .orElseGet(
                            () -> site.isTest() || site.isPeriodicJob() || background.polls(thread) ? null : adopter());
        }
        return call != null && call.sender.compareAndSet(null, thread) ? call : null;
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
