package dev.lockstep.testkit.internal.runtime;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.testkit.internal.fault.ProcessDied;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.stack.Monitors;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Performs the operations of one execution's calls, each when its turn has come, and records what comes of them. */
final class CallSender {
    /** A lock of the session outlives its transaction, and would go back into the pool. */
    private static final List<String> UNLOCKS = List.of(
            "pg_advisory_unlock",
            "pg_advisory_unlock_shared",
            "pg_advisory_unlock_all",
            "release_lock",
            "release_all_locks");

    private static final Set<String> PLAIN_WRITES = Set.of("insert", "update", "delete", "replace", "merge", "with");

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final Scheduler scheduler;
    private final TraceRecorder recorder;
    private final Optional<LockRecorder> locks;
    private final CallEffects effects;
    private final BooleanSupplier ended;
    private final Lessons lessons;
    private final Manner manner;
    private final FaultDesk faults;

    CallSender(
            RaceSpec spec,
            RaceDatabase database,
            Scheduler scheduler,
            TraceRecorder recorder,
            Manner manner,
            Lessons lessons,
            CallEffects effects,
            FaultDesk faults,
            BooleanSupplier ended) {
        this.faults = faults;
        this.manner = manner;
        this.lessons = lessons;
        this.spec = spec;
        this.database = database;
        this.scheduler = scheduler;
        this.recorder = recorder;
        this.locks = manner.locks();
        this.effects = effects;
        this.ended = ended;
    }

    /** Ends the race before a call writes what could not be put back. */
    void requireRestorable(Operation operation, Footprint footprint) throws SQLException {
        Optional<String> objection = operation.kind() == TraceEvent.Kind.STATEMENT
                ? database.guard().objectionTo(operation, footprint)
                : Optional.empty();
        if (objection.isPresent()) {
            scheduler.abort(new RaceException(objection.get()));
            throw new SQLException(objection.get());
        }
    }

    /** On the thread that has claimed the call. Housekeeping is no point of choice, because not every execution has it. */
    @Nullable
    Object send(CallState call, Operation operation, CallSite site, boolean housekeeping) throws SQLException {
        try {
            return perform(call, operation, site, housekeeping);
        } catch (ProcessDied died) {
            throw died.forJdbc();
        }
    }

    private @Nullable Object perform(CallState call, Operation operation, CallSite site, boolean housekeeping)
            throws SQLException {

        try {
            call.acting = Thread.currentThread();
            FaultDesk.requireAlive(call);
            PendingStep step = new PendingStep(call.index, operation, site, database.snapshot());
            if (!ended.getAsBoolean()) {
                call.heldByKit = true;
                try {
                    requireRestorable(operation, step.footprint);
                } finally {
                    call.heldByKit = false;
                }
            }
            call.step = step;
            call.outside = null;
            effects.arrives(call, operation.session(), housekeeping);
            step.holdsCommit = !housekeeping && holdsCommit(step);
            if (!ended.getAsBoolean() && !housekeeping && operation.kind() != TraceEvent.Kind.SAVEPOINT) {
                pause(call, CallState.Phase.PAUSED);
            }
            FaultKind fault = faults.take(call, site);
            if (ended.getAsBoolean()) {
                // Each call unwinds through its own error handling, which leaves its pool and its locks in order.
                if (operation.kind() == TraceEvent.Kind.ROLLBACK
                        || operation.kind() == TraceEvent.Kind.CLOSE
                        || step.sql.verb().equals("unlock")
                        || UNLOCKS.stream().anyMatch(step.sql::mayCall)) {
                    return operation.call().proceed();
                }
                throw new SQLException("Lockstep has ended this order");
            }
            faults.uses(call, operation.session());
            if (fault == FaultKind.ABORT || fault == FaultKind.CONNECTION_LOST) {
                return sendInVain(call, step, fault);
            }
            recorder.begin(step, !housekeeping);
            prepare(call, step);
            if (!manner.delay().isZero()) {
                LockSupport.parkNanos(manner.delay().toNanos());
            }
            if (step.holdsCommit) {
                return writeAndCommit(call, step);
            }
            InterceptedConnection.Call sending = () -> execute(call, step, housekeeping);
            return fault == null ? sending.proceed() : loseReply(call, step, sending);
        } catch (SQLException e) {
            // It may have waited at the server when its process died.
            FaultDesk.requireAlive(call);
            throw e;
        } finally {
            call.sender.set(null);
        }
    }

    /** The fault comes first, so the server does nothing for the step. */
    private @Nullable Object sendInVain(CallState call, PendingStep step, FaultKind fault) throws SQLException {
        prepare(call, step);
        InterceptedConnection.Call failing = faults.forestall(call, step, fault);
        recorder.begin(step, true);
        try {
            return failing.proceed();
        } catch (SQLException e) {
            step.reply = new Reply.Failed(e, SqlError.UNAVAILABLE, Optional.empty());
            throw e;
        } finally {
            call.did(step, step.endsTransaction());
            joinTransaction(call, step);
            recorder.end(step.number);
        }
    }

    private @Nullable Object loseReply(CallState call, PendingStep step, InterceptedConnection.Call sending)
            throws SQLException {
        try {
            sending.proceed();
        } catch (SQLException lostWithTheReply) {
            FaultDesk.requireAlive(call);
        }
        throw faults.loseReply(call, step);
    }

    /** Whether it is a write under auto-commit that can run in a transaction with no difference to its sender. */
    private boolean holdsCommit(PendingStep step) throws SQLException {
        WatchedSession session = step.operation.session();
        return manner.splitsCommits()
                && session.autoCommits()
                && step.footprint.writes()
                && PLAIN_WRITES.contains(step.sql.verb())
                && !step.sql.mayBeSeveral()
                && step.operation instanceof Operation.Execute execute
                && !(execute.batch()
                        && (execute.sent().size() > 1
                                || database.dialect.sessions().batchIsAtomic()))
                && !lessons.keepsCommits()
                && !session.controlUnknown
                && session.target.getAutoCommit();
    }

    /** Other calls can come between the two, unless the write has changed nothing. The commit is a step only if one does. */
    private @Nullable Object writeAndCommit(CallState call, PendingStep write) throws SQLException {
        WatchedSession session = write.operation.session();
        database.dialect.sessions().holdCommit(session.target);
        Object result;
        FaultKind fault = null;
        try {
            result = execute(call, write, false);
            if (write.mayHaveChanged() && !ended.getAsBoolean()) {
                fault = awaitCommit(call, write);
            }
            if (ended.getAsBoolean()) {
                throw new SQLException("Lockstep has ended this order");
            }
        } catch (SQLException | RuntimeException e) {
            effects.endsHeld(session, false);
            try {
                database.dialect.sessions().endHeld(session.target, false);
            } catch (SQLException connectionGone) {
                e.addSuppressed(connectionGone);
            }
            throw e;
        }
        effects.endsHeld(session, true);
        write.publishedAt = OptionalLong.of(System.nanoTime());
        InterceptedConnection.Call committing = () -> {
            commit(call, write);
            return result;
        };
        return fault == null ? committing.proceed() : loseReply(call, write, committing);
    }

    /** It can wait too, for a check that was put off until then. */
    private void commit(CallState call, PendingStep write) throws SQLException {
        call.inFlight = write.operation;
        try {
            database.dialect.sessions().endHeld(write.operation.session().target, true);
        } catch (SQLException e) {
            write.reply = failed(call, e);
            throw e;
        } finally {
            call.landed();
            if (scheduler.hasWaited(call.index)) {
                pause(call, CallState.Phase.FREED);
            }
        }
    }

    private Reply failed(CallState call, SQLException e) {
        SqlError error = database.dialect.read(e);
        return new Reply.Failed(
                e,
                error,
                error == SqlError.DEADLOCK ? locks.flatMap(known -> known.lost(call.session, e)) : Optional.empty());
    }

    /** Gives the fault that strikes the commit. */
    private @Nullable FaultKind awaitCommit(CallState call, PendingStep write) {
        PendingStep commit = new PendingStep(
                call.index,
                new Operation.DriverCall(
                        write.operation.session(), TraceEvent.Kind.COMMIT, TraceEvent.HELD_COMMIT, () -> null),
                write.site,
                database.snapshot());
        commit.monitor = write.monitor;
        call.step = commit;
        long since = call.turnSince;
        call.awaitsCommit = true;
        pause(call, CallState.Phase.PAUSED);
        try {
            FaultKind fault = faults.take(call, write.site);
            if (call.turnSince != since) {
                recorder.begin(commit, true);
                recorder.end(commit.number);
            }
            return fault;
        } catch (ProcessDied died) {
            write.reply = Reply.Other.NEVER_COMMITTED;
            throw died;
        } finally {
            call.awaitsCommit = false;
        }
    }

    private void prepare(CallState call, PendingStep step) throws SQLException {
        WatchedSession session = step.operation.session();
        SchemaModel.Engine engine = database.dialect.engine();
        call.session = session.id(database.dialect);
        call.sessions.add(call.session);
        step.autoCommit = session.autoCommits();
        if (engine.updatesInPlace()) {
            lessons.hears(step.sql);
        }
        if (step.operation.kind() == TraceEvent.Kind.COMMIT
                && database.dialect.sessions().doomed(session.target)) {
            step.reply = Reply.Other.ROLLED_BACK;
        }
        if (locks.isPresent()) {
            step.monitor = Monitors.held();
            // PostgreSQL's driver would ask the server, which fails in a doomed transaction, and its reads take no
            // locks.
            step.isolation = step.autoCommit || engine.stampsTransactions()
                    ? Connection.TRANSACTION_NONE
                    : session.target.getTransactionIsolation();
            if (session.transaction().filter(open -> open.scheduled).isEmpty()) {
                locks.get().begins(call.session, spec.name(call.index), engine.readsLock(step.isolation));
            }
            if (step.number > 0) {
                locks.get()
                        .sends(
                                call.session,
                                step.number,
                                step.operation.sent().stream()
                                        .map(database.passwords()::text)
                                        .collect(joining("; ")));
            }
        }
        if (step.operation.kind() == TraceEvent.Kind.STATEMENT
                && (step.footprint.writes() || engine.updatesInPlace())
                && (step.sql.mayName("serializable") || session.isolation() == Connection.TRANSACTION_SERIALIZABLE)) {
            // On PostgreSQL an update on a full page also writes to the indexes, which can fail those who have read
            // them.
            database.undo().layout.expectSerializable();
        }
        session.results = step.results;
        recorder.leftUncommitted |= step.operation.kind() == TraceEvent.Kind.CLOSE
                && session.transaction().filter(open -> open.wrote).isPresent();
    }

    private @Nullable Object execute(CallState call, PendingStep step, boolean housekeeping) throws SQLException {
        call.inFlight = step.operation;
        try {
            Object result = database.guard().send(step.operation, () -> effects.send(step, housekeeping));
            if (step.footprint.writes()) {
                step.operation.changedInAll(result).ifPresent(rows -> step.reply = new Reply.Changed(rows));
            }
            return result;
        } catch (SQLException e) {
            step.reply = failed(call, e);
            throw e;
        } finally {
            call.landed();
            if (!housekeeping && step.operation.kind() != TraceEvent.Kind.SAVEPOINT) {
                call.did(step, step.endsTransaction() && !step.holdsCommit);
            }
            if (!housekeeping) {
                joinTransaction(call, step);
            }
            // The call that freed it is still running, and two must not run Java at once.
            if (scheduler.hasWaited(call.index)) {
                database.undo().layout.stumbled(step.sql);
                pause(call, CallState.Phase.FREED);
            }
            recorder.end(step.number);
        }
    }

    private static void joinTransaction(CallState call, PendingStep step) {
        step.operation.session().transaction().ifPresent(open -> {
            call.transactions.add(open);
            open.scheduled = true;
            open.wrote |= step.footprint.writes();
        });
    }

    private void pause(CallState call, CallState.Phase phase) {
        scheduler.pause(call.index, () -> call.phase = phase);
    }
}
