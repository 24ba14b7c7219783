package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.CapturingConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.StepResult;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.Workspace;
import dev.lockstep.service.sandbox.Lane;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.InputException;
import jakarta.persistence.EntityExistsException;
import jakarta.persistence.EntityNotFoundException;
import jakarta.persistence.TransactionRequiredException;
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
import org.hibernate.LazyInitializationException;
import org.hibernate.NonUniqueObjectException;
import org.hibernate.Session;
import org.hibernate.UnresolvableObjectException;
import org.jspecify.annotations.Nullable;

/** Plays the steps of one unit of work on its lane's thread, beginning and ending its transactions. */
final class Actor {
    /** What JPA throws at sound code when the data is not as that code expects. */
    private static final List<Class<? extends Throwable>> FAIR_FAILURES = List.of(
            EntityNotFoundException.class,
            UnresolvableObjectException.class,
            EntityExistsException.class,
            NonUniqueObjectException.class,
            LazyInitializationException.class);

    private final int unit;
    private final Lane lane;
    private final Stage stage;
    private final Strictness strictness;
    private final Runnable beforeSending;
    private final Connection connection;
    private final LocalResource resource;
    private final Workspace workspace;
    private final TransactionManager manager;
    private final List<SentStatement> sent = new ArrayList<>();
    private List<StepTrace> stepsSoFar = new ArrayList<>();
    private @Nullable StepTrace current;
    private @Nullable Session session;
    private @Nullable Failure lastCaught;
    private boolean skipping;

    /**
     * An actor that has not begun.
     *
     *
     * @param beforeSending called before each statement, commit and rollback; it may hold the actor there
     */
    Actor(int unit, Lane lane, Stage stage, Strictness strictness, Runnable beforeSending) {
        this.unit = unit;
        this.lane = lane;
        this.stage = stage;
        this.strictness = strictness;
        this.beforeSending = beforeSending;
        this.manager = stage.engine().transactionManager();
        this.workspace = stage.newWorkspace();
        this.connection = CapturingConnection.around(lane.connection(), Scenario.MOST_ROWS + 1, this::sending);
        this.resource = new LocalResource(lane.connection(), stage.engine().product(), beforeSending);
    }

    private void sending(SentStatement statement) {
        beforeSending.run();
        sent.add(statement);
        requireNonNull(current).sent.add(statement);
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
    Optional<Play.Transaction> play(StepTrace trace) {
        Verb verb = trace.step.verb();
        if (skipping) {
            skipping = !verb.endsTransaction();
            return Optional.empty();
        }
        current = trace;
        stepsSoFar.add(trace);
        try {
            Session open = session == null ? begin() : session;
            switch (verb) {
                case COMMIT -> manager.commit();
                case ROLLBACK -> manager.rollback();
                default -> new Actions(stage, unit, open, connection, workspace).perform(trace);
            }
            trace.status = StepResult.Status.DONE;
            return verb.endsTransaction()
                    ? end(verb == Verb.COMMIT ? Outcome.COMMITTED : Outcome.ROLLED_BACK, null)
                    : Optional.empty();
        } catch (RuntimeException
                | SQLException
                | RollbackException
                | HeuristicMixedException
                | HeuristicRollbackException
                | NotSupportedException
                | SystemException e) {
            trace.status = StepResult.Status.FAILED;
            trace.failure = failureOf(e, trace);
            if (trace.step.caught() && !verb.endsTransaction()) {
                lastCaught = lastCaught == null ? trace.failure : lastCaught;
                return Optional.empty();
            }
            skipping = !verb.endsTransaction();
            return end(Outcome.FAILED, trace.failure);
        }
    }

    private Session begin() throws SQLException, NotSupportedException, SystemException, RollbackException {
        lane.configure(stage.plan().unitSettings().get(unit));
        manager.begin();
        manager.getTransaction().enlistResource(resource);
        session = stage.engine().entities().openSession(connection);
        return session;
    }

    private Failure failureOf(Exception exception, StepTrace trace) {
        Step step = trace.step;
        CauseChain chain = new CauseChain(exception, stage.engine().product());
        SqlError error = chain.sqlError();
        if (error == SqlError.UNAVAILABLE || resource.failedRollback() != null) {
            throw lost(chain.message(), exception);
        }
        Failure failure = chain.failure();
        // After a caught failure the transaction can only roll back, and that failure is the reason.
        if (lastCaught != null && failure.kind() == FailureKind.OTHER && isConsequence(exception, failure)) {
            return new Failure(
                    lastCaught.kind(),
                    failure.exceptions(),
                    failure.sqlState(),
                    failure.vendorCode(),
                    failure.message(),
                    "Catching a failure does not save the transaction: it can only roll back. Retry outside it, in a new one.");
        }
        boolean fair = error != null
                ? error != SqlError.MISTAKE
                : failure.kind() != FailureKind.OTHER || FAIR_FAILURES.stream().anyMatch(chain::has);
        trace.excused = !fair && strictness.excuses(exception, failure);
        if (fair || trace.excused) {
            return failure;
        }
        throw exception instanceof InputException mistake
                ? mistake.at(step.line())
                : new InputException(
                        step.line(), step.tx() + "'s " + step.verb().keyword() + " cannot run: " + chain.message());
    }

    private static boolean isConsequence(Exception exception, Failure failure) {
        return exception instanceof TransactionRequiredException
                || "25P02".equals(failure.sqlState())
                || (exception instanceof RollbackException
                        && failure.sqlState() == null
                        && failure.exceptions().stream().noneMatch(name -> name.contains("hibernate")));
    }

    private Optional<Play.Transaction> end(Outcome outcome, @Nullable Failure failure) {
        abandon();
        SQLException broken = resource.failedRollback();
        if (broken != null) {
            throw lost(String.valueOf(broken.getMessage()), broken);
        }
        Play.Transaction ended = new Play.Transaction(unit, outcome, failure, stepsSoFar);
        stepsSoFar = new ArrayList<>();
        lastCaught = null;
        return Optional.of(ended);
    }

    private DatabaseException lost(String reason, Exception cause) {
        return new DatabaseException(
                "the database dropped " + stage.plan().units().get(unit)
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
