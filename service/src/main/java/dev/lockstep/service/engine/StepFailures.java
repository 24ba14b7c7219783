package dev.lockstep.service.engine;

import dev.lockstep.core.database.SqlError;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.mapping.MissingDataException;
import dev.lockstep.service.mapping.UserCode;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.InputException;
import jakarta.persistence.EntityExistsException;
import jakarta.persistence.EntityNotFoundException;
import jakarta.persistence.TransactionRequiredException;
import jakarta.transaction.RollbackException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hibernate.LazyInitializationException;
import org.hibernate.NonUniqueObjectException;
import org.hibernate.Session;
import org.hibernate.UnresolvableObjectException;
import org.hibernate.engine.spi.EntityEntry;
import org.hibernate.engine.spi.SessionImplementor;
import org.jspecify.annotations.Nullable;

/** Makes failures of the exceptions of one transaction's steps. */
final class StepFailures {
    /** What JPA throws at sound code when the data is not as that code expects. */
    private static final List<Class<? extends Throwable>> FAIR = List.of(
            EntityNotFoundException.class,
            UnresolvableObjectException.class,
            EntityExistsException.class,
            NonUniqueObjectException.class,
            LazyInitializationException.class);

    /** No order can make such a statement work. */
    private static final Set<String> SYNTAX_ERRORS = Set.of("42601", "42000");

    private final ScenarioRunner runner;
    private @Nullable Failure lastCaught;
    private @Nullable String nullVersion;

    StepFailures(ScenarioRunner runner) {
        this.runner = runner;
    }

    void caught(Failure failure) {
        lastCaught = lastCaught == null ? failure : lastCaught;
    }

    /** Hibernate's own error for a NULL version names neither the row nor the version, and a commit clears the session. */
    void lookForNullVersions(Session session) {
        if (nullVersion == null && session.isOpen()) {
            for (var managed : session.unwrap(SessionImplementor.class)
                    .getPersistenceContextInternal()
                    .reentrantSafeEntityEntries()) {
                EntityEntry entry = managed.getValue();
                if (entry.getPersister().isVersioned()
                        && entry.isExistsInDatabase()
                        && entry.getLoadedState() != null
                        && entry.getVersion() == null) {
                    nullVersion = runner.entities()
                                    .nameOf(entry.getPersister(), runner.plan().versioning()) + " " + entry.getId();
                }
            }
        }
    }

    /**
     * Notes in the trace if the step may itself be wrong.
     *
     * @throws InputException if it is wrong in any order
     */
    Failure of(Exception exception, CauseChain chain, StepTrace trace) {
        Failure failure = chain.failure();
        SqlError error = chain.sqlError();
        // After a caught failure the transaction can only roll back, and that failure is the reason.
        if (lastCaught != null && failure.kind() == FailureKind.OTHER && isConsequence(exception, failure)) {
            return reworded(
                    failure,
                    lastCaught.kind(),
                    failure.message(),
                    "Catching a failure does not save the transaction: it can only roll back. Retry outside it, in a new one.");
        }
        if (nullVersion != null
                && error == null
                && (chain.has(NullPointerException.class)
                        || failure.message().matches("(?is).*version.*null.*|.*null.*version.*"))) {
            return reworded(
                    failure,
                    FailureKind.OTHER,
                    "the version of " + nullVersion + " is NULL, which Hibernate can neither check nor raise",
                    "A retry will not help. Give the old rows a version, and make the column NOT NULL.");
        }
        Optional<String> invalid = runner.entities().origin().constraints().explain(exception);
        if (invalid.isPresent()) {
            return reworded(failure, FailureKind.OTHER, invalid.get(), failure.advice());
        }
        boolean fair = error != null
                ? error != SqlError.MISTAKE
                : failure.kind() != FailureKind.OTHER || FAIR.stream().anyMatch(chain::has);
        if (!fair && !trace.cancelled) {
            Step step = trace.step;
            trace.missingData = exception instanceof MissingDataException;
            trace.mistake = exception instanceof InputException own
                    ? own.at(step.line())
                    : new InputException(
                            step.line(),
                            step.tx() + "'s " + step.verb().keyword() + " cannot run: "
                                    + UserCode.explain(exception)
                                            .orElse(runner.entities().withHint(chain.message())));
            if ((exception instanceof InputException && !trace.missingData)
                    || isSyntaxError(failure)
                    || UserCode.missingClass(exception).isPresent()) {
                throw trace.mistake;
            }
        }
        return failure;
    }

    /** MariaDB gives its state for a syntax error to a missing savepoint too, which a deadlock takes away. */
    private static boolean isSyntaxError(Failure failure) {
        return SYNTAX_ERRORS.contains(String.valueOf(failure.sqlState()))
                && (failure.vendorCode() == null || failure.vendorCode() == 1064);
    }

    private static Failure reworded(Failure failure, FailureKind kind, String message, String advice) {
        return new Failure(kind, failure.exceptions(), failure.sqlState(), failure.vendorCode(), message, advice);
    }

    private static boolean isConsequence(Exception exception, Failure failure) {
        return exception instanceof TransactionRequiredException
                || "25P02".equals(failure.sqlState())
                || (exception instanceof RollbackException
                        && failure.sqlState() == null
                        && failure.exceptions().stream()
                                .noneMatch(name -> name.contains("hibernate") || name.contains("NullPointer")));
    }
}
