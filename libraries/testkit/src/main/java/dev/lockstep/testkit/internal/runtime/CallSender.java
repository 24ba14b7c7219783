package dev.lockstep.testkit.internal.runtime;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.Passwords;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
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

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final Scheduler scheduler;
    private final TraceRecorder recorder;
    private final Optional<LockRecorder> locks;
    private final CallEffects effects;
    private final BooleanSupplier ended;

    CallSender(
            RaceSpec spec,
            RaceDatabase database,
            Scheduler scheduler,
            TraceRecorder recorder,
            Optional<LockRecorder> locks,
            CallEffects effects,
            BooleanSupplier ended) {
        this.spec = spec;
        this.database = database;
        this.scheduler = scheduler;
        this.recorder = recorder;
        this.locks = locks;
        this.effects = effects;
        this.ended = ended;
    }

    /** Ends the race before a call writes what could not be put back. */
    void requireRestorable(Operation operation, Footprint footprint) throws SQLException {
        Optional<String> objection =
                footprint.writes() ? database.guard().objectionTo(operation, footprint) : Optional.empty();
        if (objection.isPresent()) {
            scheduler.abort(new RaceException(objection.get()));
            throw new SQLException(objection.get());
        }
    }

    /** On the thread that has claimed the call. Housekeeping is no point of choice, because not every execution has it. */
    @Nullable
    Object send(CallState call, Operation operation, CallSite site, boolean housekeeping) throws SQLException {
        try {
            call.acting = Thread.currentThread();
            PendingStep step = new PendingStep(call.index, operation, site, database.snapshot());
            if (!ended.getAsBoolean()) {
                requireRestorable(operation, step.footprint);
            }
            call.step = step;
            effects.arrives(call, operation.session(), housekeeping);
            if (!ended.getAsBoolean() && !housekeeping && operation.kind() != TraceEvent.Kind.SAVEPOINT) {
                pause(call, CallState.Phase.PAUSED);
            }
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
            recorder.begin(step, !housekeeping);
            prepare(call, step);
            return execute(call, step, housekeeping);
        } finally {
            call.sender.set(null);
        }
    }

    private void prepare(CallState call, PendingStep step) throws SQLException {
        WatchedSession session = step.operation.session();
        SchemaModel.Engine engine = database.dialect.engine();
        call.session = session.id(database.dialect);
        call.sessions.add(call.session);
        step.autoCommit = session.autoCommits();
        if (step.operation.kind() == TraceEvent.Kind.COMMIT
                && database.dialect.sessions().doomed(session.target)) {
            step.reply = Reply.Other.ROLLED_BACK;
        }
        if (locks.isPresent()) {
            step.monitor = Optional.ofNullable(JavaWaits.heldMonitor());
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
                                        .map(Passwords::text)
                                        .collect(joining("; ")));
            }
        }
        if (step.footprint.writes()
                && engine.tracksDependencies(Connection.TRANSACTION_SERIALIZABLE)
                && engine.tracksDependencies(session.isolation())) {
            // An update on a full page also writes to the indexes, which can fail those who have read them.
            database.snapshot().store().restoreOnNewPages();
        }
        database.snapshot().touch(step.footprint);
        session.results = step.results;
        recorder.leftUncommitted |= step.operation.kind() == TraceEvent.Kind.CLOSE
                && session.transaction().filter(open -> open.wrote).isPresent();
    }

    private @Nullable Object execute(CallState call, PendingStep step, boolean housekeeping) throws SQLException {
        call.inFlight = step.operation;
        try {
            Object result = effects.send(step, housekeeping);
            if (step.footprint.writes()) {
                step.operation.changed(result).ifPresent(rows -> step.reply = new Reply.Changed(rows));
            }
            return result;
        } catch (SQLException e) {
            SqlError error = database.dialect.read(e);
            step.reply = new Reply.Failed(
                    e,
                    error,
                    error == SqlError.DEADLOCK
                            ? locks.flatMap(known -> known.lost(call.session, e))
                            : Optional.empty());
            throw e;
        } finally {
            call.landed();
            step.operation.session().transaction().filter(open -> !housekeeping).ifPresent(open -> {
                call.transactions.add(open);
                open.scheduled = true;
                open.wrote |= step.footprint.writes();
            });
            // The call that freed it is still running, and two must not run Java at once.
            if (scheduler.hasWaited(call.index)) {
                pause(call, CallState.Phase.FREED);
            }
            recorder.end(step.number);
        }
    }

    private void pause(CallState call, CallState.Phase phase) {
        scheduler.pause(call.index, () -> call.phase = phase);
    }
}
