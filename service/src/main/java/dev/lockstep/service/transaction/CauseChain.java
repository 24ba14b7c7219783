package dev.lockstep.service.transaction;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.service.database.Preflight;
import jakarta.persistence.LockTimeoutException;
import jakarta.persistence.OptimisticLockException;
import jakarta.transaction.RollbackException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hibernate.StaleStateException;
import org.hibernate.dialect.lock.OptimisticEntityLockException;
import org.jspecify.annotations.Nullable;

/**
 * An exception with all its causes. The outermost class says little: MariaDB's snapshot conflict arrives as an {@code
 * OptimisticLockException} with no version in sight, and PostgreSQL's as the same classes as a deadlock. The server's
 * error code decides, and where there is none, the presence of a failed version check.
 */
public final class CauseChain {
    private final List<Throwable> links = new ArrayList<>();
    private final @Nullable SQLException sql;
    private final @Nullable SqlError error;

    public CauseChain(Throwable outermost, Dialect dialect) {
        for (Throwable link = outermost; link != null && !links.contains(link); link = next(link)) {
            links.add(link);
        }
        sql = links.stream()
                .filter(SQLException.class::isInstance)
                .map(SQLException.class::cast)
                // Pools wrap the driver's exception in one that has no state.
                .min(Comparator.comparing(exception -> exception.getSQLState() == null))
                .orElse(null);
        error = sql == null ? null : dialect.read(sql);
    }

    private static @Nullable Throwable next(Throwable link) {
        Throwable cause = link.getCause();
        // Narayana notes where setRollbackOnly was called with a bare Throwable, and attaches the error of a failed
        // COMMIT as suppressed.
        if (cause != null && cause.getClass() != Throwable.class) {
            return cause;
        }
        return link instanceof RollbackException && link.getSuppressed().length > 0 ? link.getSuppressed()[0] : null;
    }

    /** What the server's error means; null if the server raised none. */
    public @Nullable SqlError sqlError() {
        return error;
    }

    public Optional<SQLException> sqlException() {
        return Optional.ofNullable(sql);
    }

    public boolean has(Class<? extends Throwable> type) {
        return links.stream().anyMatch(type::isInstance);
    }

    public FailureKind kind() {
        if (error != null) {
            return switch (error) {
                case DEADLOCK -> FailureKind.DEADLOCK;
                case SNAPSHOT_CONFLICT -> FailureKind.SNAPSHOT_CONFLICT;
                case LOCK_TIMEOUT -> FailureKind.LOCK_TIMEOUT;
                case DUPLICATE_KEY -> FailureKind.DUPLICATE_KEY;
                case REFUSED, UNAVAILABLE, MISTAKE -> FailureKind.OTHER;
            };
        }
        if (has(StaleStateException.class)
                || has(OptimisticEntityLockException.class)
                || has(OptimisticLockException.class)) {
            return FailureKind.STALE_VERSION;
        }
        return has(LockTimeoutException.class) ? FailureKind.LOCK_TIMEOUT : FailureKind.OTHER;
    }

    /** What the server or the innermost cause says, less the ids that differ from run to run. */
    public String message() {
        Throwable source = sql != null ? sql : links.get(links.size() - 1);
        String message =
                requireNonNullElse(source.getMessage(), source.getClass().getSimpleName());
        return message.lines()
                .findFirst()
                .orElse("")
                .replaceFirst("^(\\(conn=\\d+\\) |ERROR: |ARJUNA\\d+: )", "")
                .replaceAll(Preflight.SANDBOX_PREFIX + "\\w+`?\\.`?", "");
    }

    public Failure failure() {
        return new Failure(
                kind(),
                links.stream().map(link -> link.getClass().getName()).toList(),
                sql == null ? null : sql.getSQLState(),
                sql == null || sql.getErrorCode() == 0 ? null : sql.getErrorCode(),
                message(),
                (kind() == FailureKind.OTHER ? "" : whatToCatch() + " ") + whetherToRetry());
    }

    private String whatToCatch() {
        String outermost = links.get(0).getClass().getName();
        if (!(links.get(0) instanceof RollbackException) || links.size() == 1) {
            return "Catch " + outermost + " outside the transaction.";
        }
        String cause = sql != null
                ? "SQLState " + sql.getSQLState()
                : links.get(1).getClass().getSimpleName();
        if (sql != null && sql.getErrorCode() != 0) {
            cause = "error code " + sql.getErrorCode();
        }
        return "It comes at commit, so catch " + outermost + " outside the transaction and look for " + cause
                + " among its causes.";
    }

    private String whetherToRetry() {
        if (sql != null && Set.of("57014", "70100").contains(String.valueOf(sql.getSQLState()))) {
            return "The statement ran out of time. If it was waiting, a retry helps after the lock's holder has ended.";
        }
        return switch (kind()) {
            case STALE_VERSION ->
                "A retry helps if it reads the row again in a new transaction; if the old values came from a user,"
                        + " show them the conflict instead.";
            case DEADLOCK, SNAPSHOT_CONFLICT -> "A retry of the whole transaction helps.";
            case LOCK_TIMEOUT -> "A retry helps only after the lock's holder has ended.";
            case DUPLICATE_KEY -> "A retry helps only if it first looks for the row that is now there.";
            case OTHER -> "This is not a conflict to catch and retry: the code has to expect such data, or avoid it.";
        };
    }
}
