package dev.lockstep.testkit;

import dev.lockstep.core.schedule.Scheduler;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Tells, in one play, which call a thread works for. */
final class CallOwners {
    private final RaceContext race;
    private final List<CallState> calls;
    private final Scheduler scheduler;
    private final BooleanSupplier ended;
    private volatile @Nullable CallState mover;

    CallOwners(RaceContext race, List<CallState> calls, Scheduler scheduler, BooleanSupplier ended) {
        this.race = race;
        this.calls = calls;
        this.scheduler = scheduler;
        this.ended = ended;
    }

    void moves(CallState call) {
        mover = call;
    }

    boolean isCallThread() {
        return calls.stream()
                .anyMatch(call -> call.phase == CallState.Phase.MOVING
                        && call.runsOn(Thread.currentThread().getId()));
    }

    /** The call that this thread is sending for, if it is one's. */
    @Nullable
    CallState claim(WatchedConnection connection, CallSite site) {
        Thread thread = Thread.currentThread();
        CallState inTransaction = connection
                .transaction()
                .map(open -> open.call)
                .filter(calls::contains)
                .orElse(null);
        CallState call =
                calls.stream().filter(each -> each.own == thread).findFirst().orElse(inTransaction);
        if (inTransaction != null && call != inTransaction && !ended.getAsBoolean()) {
            scheduler.abort(
                    new RaceException(
                            race.plan().name(inTransaction.index)
                                    + " left a transaction open on a connection that another call then used. Each call needs connections of its own, and has to end its transactions."));
        }
        if (call == null) {
            call = calls.stream()
                    .filter(each -> each.acting == thread && each.phase == CallState.Phase.MOVING)
                    .findFirst()
                    .orElseGet(() -> site.isTest()
                                    || site.isPeriodicJob()
                                    || race.background().polls(thread)
                            ? null
                            : adopter());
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
