package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.StepResult;
import dev.lockstep.scenario.Condition;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.Conditions;
import dev.lockstep.service.mapping.Workspace;
import dev.lockstep.service.sandbox.Lane;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.NotSupportedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hibernate.Session;
import org.jspecify.annotations.Nullable;

/** Plays the steps of one unit of work on its lane's thread, beginning and ending its transactions. */
final class TransactionWorker {
    /** What the worker passes before it sends anything. It may be held there. */
    interface Gate {
        /**
         * Returns when the worker may go on.
         *
         * @param counts false for a rollback, and for fetching a block of ids, which only some plays have to
         */
        void pass(boolean counts);
    }

    /**
     * What a play finds out besides what happens, which takes time.
     *
     * @param versions whether to read each version before Hibernate checks it
     * @param effects what hears of each statement's effect on others
     */
    record Gathering(
            Optional<LockRecorder> locks,
            boolean versions,
            @Nullable EffectLog effects) {}

    private final int unit;
    private final Lane lane;
    private final ScenarioRunner runner;
    private final Gate gate;
    private final Gathering gathering;
    private final LaneListener listener;
    private final Connection connection;
    private final LocalResource resource;
    private final Workspace workspace;
    private final TransactionManager manager;
    private final List<SentStatement> sent = new ArrayList<>();
    private List<StepTrace> stepsSoFar = new ArrayList<>();
    private StepFailures failures;
    private @Nullable StepTrace current;
    private @Nullable Session session;
    private boolean skipping;

    /** The last step ended a transaction on a condition, so an ending right after it is its "else". */
    private boolean endedOnCondition;

    TransactionWorker(int unit, Lane lane, ScenarioRunner runner, Gate gate, Gathering gathering) {
        this.gathering = gathering;
        this.unit = unit;
        this.lane = lane;
        this.runner = runner;
        this.gate = gate;
        this.manager = runner.engine().transactionManager();
        this.workspace = runner.newWorkspace();
        this.failures = new StepFailures(runner);
        this.listener =
                new LaneListener(unit, runner.plan().unitSettings().get(unit), this::sending, gathering.effects());
        this.connection = InterceptedConnection.around(lane.connection(), listener);
        this.resource = new LocalResource(lane.connection(), runner.engine().dialect(), gate, listener);
    }

    private boolean sending(SentStatement statement) {
        StepTrace trace = requireNonNull(current);
        boolean counts = trace.step.verb().isSql() || !statement.description().fetchesId();
        gate.pass(counts);
        listener.noteStep(trace.step, statement.sql());
        sent.add(statement);
        trace.sent.add(statement);
        gathering.locks().ifPresent(locks -> locks.sends(lane.sessionId(), trace.index + 1, statement.text()));
        if (gathering.versions()
                && trace.versionCheck == null
                && !trace.step.verb().isSql()
                && trace.step.verb() != Verb.BULK) {
            trace.versionCheck = VersionCheck.before(statement.text(), lane.connection());
        }
        return counts;
    }

    boolean inTransaction() {
        return session != null;
    }

    List<SentStatement> sent() {
        return sent;
    }

    /**
     * Plays a step.
     *
     * @return the transaction, if this step ended it
     * @throws InputException if the step is itself wrong
     * @throws DatabaseException if the connection is lost
     */
    Optional<ScenarioTrace.Transaction> play(StepTrace trace) {
        Step step = trace.step;
        boolean ends = step.verb().endsTransaction();
        if (skipping || (endedOnCondition && ends)) {
            skipping &= !ends || step.condition() != null;
            endedOnCondition &= step.condition() != null;
            return Optional.empty();
        }
        endedOnCondition = false;
        current = trace;
        stepsSoFar.add(trace);
        listener.noteStep(step, "");
        try {
            return perform(trace, session == null ? begin() : session);
        } catch (RuntimeException
                | SQLException
                | RollbackException
                | HeuristicMixedException
                | HeuristicRollbackException
                | NotSupportedException
                | SystemException e) {
            trace.status = StepResult.Status.FAILED;
            Failure failure = failureOf(e, trace);
            trace.failure = failure;
            if (step.caught() && !ends) {
                failures.caught(failure);
                return Optional.empty();
            }
            skipping = !ends;
            endedOnCondition = ends && step.condition() != null;
            return end(Outcome.FAILED, failure);
        }
    }

    private Optional<ScenarioTrace.Transaction> perform(StepTrace trace, Session open)
            throws SQLException, RollbackException, HeuristicMixedException, HeuristicRollbackException,
                    SystemException {
        Step step = trace.step;
        failures.lookForNullVersions(open);
        if (step.condition() != null && !decide(trace, step.condition())) {
            // Nothing else would end the transaction.
            return step.verb().endsTransaction() && runner.plan().isLastOfItsUnit(trace.index)
                    ? end(Outcome.ROLLED_BACK, null)
                    : Optional.empty();
        }
        switch (step.verb()) {
            case COMMIT -> manager.commit();
            case ROLLBACK -> manager.rollback();
            case REQUIRE -> skipping = !decide(trace, step.subject());
            default -> new Actions(runner, unit, open, connection, workspace).perform(trace);
        }
        trace.status = StepResult.Status.DONE;
        trace.stopped = skipping;
        endedOnCondition = step.verb().endsTransaction() && step.condition() != null;
        return step.verb().endsTransaction() || skipping
                ? end(step.verb() == Verb.COMMIT ? Outcome.COMMITTED : Outcome.ROLLED_BACK, null)
                : Optional.empty();
    }

    private boolean decide(StepTrace trace, String condition) {
        boolean holds = new Conditions(workspace, runner.entities()).holds(Condition.parse(condition));
        trace.decisions.add(holds);
        return holds;
    }

    private Session begin() throws SQLException, NotSupportedException, SystemException, RollbackException {
        Settings settings = runner.plan().unitSettings().get(unit);
        lane.configure(settings);
        gathering
                .locks()
                .ifPresent(locks -> locks.begins(
                        lane.sessionId(),
                        runner.plan().units().get(unit),
                        runner.engine()
                                .dialect()
                                .engine()
                                .readsLock(requireNonNull(settings.isolation()).jdbcLevel())));
        manager.begin();
        manager.getTransaction().enlistResource(resource);
        session = runner.entities().openSession(connection);
        return session;
    }

    private Failure failureOf(Exception exception, StepTrace trace) {
        CauseChain chain = new CauseChain(exception, runner.engine().dialect());
        if ((chain.sqlError() == SqlError.UNAVAILABLE && !trace.cancelled) || resource.failedRollback() != null) {
            if (runner.endsIdleSessions) {
                Failure seen = chain.failure();
                return new Failure(
                        FailureKind.OTHER,
                        seen.exceptions(),
                        seen.sqlState(),
                        seen.vendorCode(),
                        seen.message(),
                        "The server ended the session, as the time-out that this scenario sets tells it to. Retry on a new connection.");
            }
            throw lost(chain.message(), exception);
        }
        Optional.ofNullable(session).ifPresent(failures::lookForNullVersions);
        Failure failure = failures.of(exception, chain, trace);
        if (chain.kind() != FailureKind.DEADLOCK || gathering.locks().isEmpty()) {
            return failure;
        }
        Deadlock circle = gathering
                .locks()
                .get()
                .lost(lane.sessionId(), chain.sqlException().orElseThrow())
                .map(LockResults::of)
                .orElse(null);
        trace.lock =
                circle == null || (trace.waited && circle.sides().get(0).lock().table() == null)
                        ? trace.lock
                        : circle.sides().get(0).lock();
        return failure.in(circle);
    }

    private Optional<ScenarioTrace.Transaction> end(Outcome outcome, @Nullable Failure failure) {
        abandon();
        SQLException broken = resource.failedRollback();
        if (broken != null && !runner.endsIdleSessions) {
            throw lost(String.valueOf(broken.getMessage()), broken);
        }
        ScenarioTrace.Transaction ended = new ScenarioTrace.Transaction(unit, outcome, failure, stepsSoFar);
        stepsSoFar = new ArrayList<>();
        failures = new StepFailures(runner);
        return Optional.of(ended);
    }

    private DatabaseException lost(String reason, Exception cause) {
        return new DatabaseException(
                "the database dropped " + runner.plan().units().get(unit)
                        + " in the middle of the run, so there is no verdict: " + reason,
                cause);
    }

    /** Rolls back what is open, and lets go of the persistence context. */
    void abandon() {
        try {
            if (manager.getStatus() != Status.STATUS_NO_TRANSACTION) {
                manager.rollback();
            }
        } catch (SystemException e) {
            throw lost(String.valueOf(e.getMessage()), e);
        } finally {
            if (session != null) {
                session.close();
                session = null;
            }
        }
    }
}
