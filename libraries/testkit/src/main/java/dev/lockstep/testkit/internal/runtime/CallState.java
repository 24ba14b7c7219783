package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.search.Position;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where one call or task stands in one play. Its own threads write this, and the race's thread reads it. */
final class CallState {
    enum Phase {
        /** A task for which its executor has no thread yet. */
        QUEUED,
        UNSTARTED,
        MOVING,
        /** Before a statement, at a point of choice. */
        PAUSED,
        /** After a statement that had waited. It goes on before anything is chosen. */
        FREED,
        DONE
    }

    final int index;

    /** As the scheduler was last told. */
    volatile Phase phase = Phase.UNSTARTED;

    /** The thread that runs the test's lambda. */
    volatile @Nullable Thread own;

    /** The thread that last acted for it: its own, or one of a server that it called. */
    volatile @Nullable Thread acting;

    /** The thread that is in the middle of sending a statement. There can be only one. */
    final AtomicReference<@Nullable Thread> sender = new AtomicReference<>();

    /** The statement that it stands before, sends, or has just sent. */
    volatile @Nullable PendingStep step;

    /** In the place of that, if its latest operation is outside the database. */
    volatile @Nullable OutsideOperation outside;

    /** How long its history was at the last such operation. */
    volatile int outsideAt;

    /** The methods of shared state that it is in the middle of, as when a cache loads. */
    final List<OutsideOperation.SharedCall> inside = new CopyOnWriteArrayList<>();

    /** Whether the kit is doing work of its own on the call's thread, which is no wait of the call. */
    volatile boolean heldByKit;

    /** What the server is working on. */
    volatile @Nullable Operation inFlight;

    /** Those in which one of its statements has been scheduled. */
    final Set<WatchedSession.Transaction> transactions = ConcurrentHashMap.newKeySet();

    volatile long session;
    final Set<Long> sessions = ConcurrentHashMap.newKeySet();
    volatile @Nullable Wait wait;
    volatile long movingSince;

    /** Since when no other call has moved. */
    volatile long turnSince;

    /** Its operations that have ended. */
    final List<PendingStep> history = Collections.synchronizedList(new ArrayList<>());

    volatile @Nullable CallOutcome outcome;

    /** The fault that has been chosen for its present move. */
    volatile @Nullable FaultKind fault;

    /** Whether it stands between a write under auto-commit and the commit of that. */
    volatile boolean awaitsCommit;

    /** Whether its process has died, so that it only unwinds. */
    volatile boolean crashed;

    /** Whether this attempt has done something that a crash would leave behind. */
    volatile boolean hasPublished;

    CallState(int index) {
        this.index = index;
    }

    /**
     * A driver cancels through a second connection, which takes a while. The sender is held up meanwhile, so that it cannot
     * close the statement under the driver, or send the next one, such as an unlock, for the server to cancel instead.
     */
    synchronized void cancel(Operation operation) throws SQLException {
        if (operation instanceof Operation.Execute running && operation.equals(inFlight)) {
            running.statement().cancel();
        }
    }

    /** An operation has ended, and with it perhaps the transaction of those before it. */
    void did(PendingStep done, boolean publishes) {
        history.add(done);
        for (int i = history.size() - 1; publishes && i >= 0 && (i == history.size() - 1 || !done.autoCommit); i--) {
            PendingStep earlier = history.get(i);
            if (earlier.operation.session() == done.operation.session()) {
                if (earlier.publishedAt.isPresent()) {
                    break;
                }
                earlier.publishedAt = OptionalLong.of(System.nanoTime());
            }
        }
    }

    /** The server has answered. */
    synchronized void landed() {
        inFlight = null;
    }

    /** The one of these calls whose transaction the session is in. */
    static Optional<CallState> owning(WatchedSession session, List<CallState> calls) {
        return session.transaction()
                .flatMap(open -> calls.stream()
                        .filter(call -> call.transactions.contains(open))
                        .findFirst());
    }

    boolean hasOpenTransaction(String database) {
        return WatchedSession.transactionsIn(database).anyMatch(transactions::contains);
    }

    /** Whether it has come to any operation. */
    boolean hasActed() {
        return step != null || outside != null;
    }

    boolean hasBegun() {
        return phase != Phase.QUEUED && phase != Phase.UNSTARTED;
    }

    /** What it does next. */
    Position position() {
        return switch (phase) {
            case UNSTARTED -> Position.Phase.UNSTARTED;
            case PAUSED, FREED ->
                new Position.Before(
                        step != null
                                ? step.sql.shape()
                                : requireNonNull(outside).shape());
            case MOVING, QUEUED -> Position.Phase.WAITING;
            case DONE -> Position.Phase.DONE;
        };
    }

    boolean runsOn(long threadId) {
        return Stream.of(own, acting).anyMatch(thread -> thread != null && thread.getId() == threadId);
    }
}
