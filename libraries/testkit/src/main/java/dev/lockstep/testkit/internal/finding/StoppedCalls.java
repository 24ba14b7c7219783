package dev.lockstep.testkit.internal.finding;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads those causes from a trace in which a statement is refused, or finds no row to change.
 *
 * @param countsChanges whether the driver counts the rows that an update has changed, and not those that it has matched
 */
record StoppedCalls(Overlaps overlaps, boolean countsChanges) {
    private Trace trace() {
        return overlaps.trace();
    }

    /** For a worker that has failed. Empty if no statement and no check of Hibernate's has stopped it. */
    Optional<Cause> of(int worker) {
        Optional<Sent> refused = trace().sentBy(worker).stream()
                .filter(step -> step.failure().isPresent())
                .findFirst();
        if (trace().failure(worker).stream()
                .flatMap(threw -> threw.chain().stream())
                .anyMatch(link -> link.getClass().getSimpleName().contains("UnexpectedRollback")
                        || (link instanceof SQLException sql && "25P02".equals(sql.getSQLState())))) {
            return Optional.of(Cause.Stopped.DOOMED_TRANSACTION);
        }
        if (refused.isEmpty()) {
            return versionCheck(worker).or(() -> countedAsUnchanged(worker));
        }
        return switch (refused.get().failure().orElseThrow().error()) {
            case DEADLOCK ->
                triggerLock()
                        .or(() -> Optional.of(new Cause.Deadlocked(
                                trace().deadlocks().stream().findFirst())));
            case DUPLICATE_KEY ->
                new StaleReads(overlaps)
                        .find()
                        .filter(Cause.CheckThenInsert.class::isInstance)
                        .or(() -> Optional.of(Cause.Stopped.DUPLICATE_KEY));
            case SNAPSHOT_CONFLICT -> Optional.of(Cause.Stopped.SNAPSHOT_CONFLICT);
            case LOCK_TIMEOUT -> Optional.of(Cause.Stopped.LOCK_TIMEOUT);
            case REFUSED, UNAVAILABLE, MISTAKE -> Optional.empty();
        };
    }

    private Optional<Cause> versionCheck(int worker) {
        return Optional.<Cause>of(new Cause.VersionCheck(
                        worker,
                        trace().sentBy(worker).stream()
                                .filter(VersionChecks::missed)
                                .findFirst()))
                .filter(cause -> VersionChecks.stopped(trace(), worker));
    }

    /** Nobody has deleted the row, or changed what the update asks for. */
    private Optional<Cause> countedAsUnchanged(int worker) {
        return trace().sentBy(worker).stream()
                .filter(step -> countsChanges
                        && Overlaps.changedNothing(step)
                        && step.sql().verb().equals("update"))
                .filter(step -> trace().sent()
                        .filter(other -> other.call() != worker && overlaps.meets(other, step))
                        .allMatch(other -> other.sql().verb().equals("update")
                                && Collections.disjoint(
                                        other.sql().clauses().assigned(),
                                        step.sql().clauses().filterWords())))
                .findFirst()
                .map(Cause.AffectedRows::new);
    }

    /** A side of the circle waits for a table, or holds one, that none of its statements names, and one of those writes to a table with a trigger. */
    private Optional<Cause> triggerLock() {
        for (Deadlock circle : trace().deadlocks()) {
            for (Deadlock.Side waiter : circle.sides()) {
                String table = requireNonNullElse(waiter.lock().table(), "").toLowerCase(Locale.ROOT);
                for (Deadlock.Side side : circle.sides().stream()
                        .filter(each -> !table.isEmpty()
                                && (each.equals(waiter)
                                        || waiter.lock().heldBy().contains(each.name())))
                        .toList()) {
                    List<Sent> suspects = trace().sent()
                            .filter(step -> step.number() == side.step())
                            .flatMap(step -> side.equals(waiter)
                                    ? Stream.of(step)
                                    : overlaps.transactionOf(step).stream()
                                            .filter(earlier -> earlier.number() < waiter.step()))
                            .filter(step -> step.footprint().writes() || Overlaps.locks(step))
                            .toList();
                    Optional<Sent> firing = suspects.stream()
                            .filter(step -> step.footprint().writes()
                                    && overlaps.tablesOf(step).stream().anyMatch(Table::opaque))
                            .findFirst();
                    if (firing.isPresent()
                            && suspects.stream().noneMatch(step -> step.sql().mayName(table))) {
                        return Optional.of(new Cause.TriggerLock(
                                firing.get(), String.valueOf(waiter.lock().table())));
                    }
                }
            }
        }
        return Optional.empty();
    }

    /** The server has rolled a transaction back, and the call has gone on from the statement that failed. */
    Optional<Cause> resent() {
        for (Sent failed : trace().sent()
                .filter(step -> step.failure()
                        .filter(reply ->
                                reply.error() == SqlError.DEADLOCK || reply.error() == SqlError.SNAPSHOT_CONFLICT)
                        .isPresent())
                .toList()) {
            List<Sent> transaction = overlaps.transactionOf(failed);
            Optional<Sent> lost = transaction.stream()
                    .filter(step -> step.number() < failed.number() && step.mayHaveChanged())
                    .findFirst();
            Optional<Sent> again = transaction.stream()
                    .filter(step -> step.number() > failed.number()
                            && step.failure().isEmpty()
                            && step.sql().shape().equals(failed.sql().shape()))
                    .findFirst();
            if (lost.isPresent()
                    && again.isPresent()
                    && overlaps.commitOf(failed).isPresent()) {
                return Optional.of(new Cause.Resent(lost.get(), failed, again.get()));
            }
        }
        return Optional.empty();
    }

    /** A statement failed or missed its version, was not sent again, and its call returned. */
    Optional<Cause> swallowed() {
        return trace().sent()
                .filter(step -> step.failure().isPresent() || VersionChecks.missed(step))
                .filter(step -> trace().failure(step.call()).isEmpty())
                .filter(step -> overlaps.after(step).stream()
                        .noneMatch(later -> later.sql().text().equals(step.sql().text())
                                && later.failure().isEmpty()))
                .findFirst()
                .map(Cause.Swallowed::new);
    }
}
