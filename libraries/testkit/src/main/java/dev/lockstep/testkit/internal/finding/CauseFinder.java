package dev.lockstep.testkit.internal.finding;

import dev.lockstep.core.compare.Source;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Reads the cause of a violation from its trace. */
public final class CauseFinder {
    private final Violation violation;
    private final Trace trace;
    private final TableStore store;

    private CauseFinder(Violation violation, TableStore store) {
        this.violation = violation;
        this.trace = violation.trace();
        this.store = store;
    }

    public static Cause of(Violation violation, TableStore store) {
        CauseFinder finder = new CauseFinder(violation, store);
        if (violation.kind() != Violation.Kind.HANG
                && !violation.trace().faults().isEmpty()) {
            return FaultCauses.of(violation, finder.staleRead());
        }
        Optional<Cause> outside =
                violation.kind() == Violation.Kind.HANG ? Optional.empty() : new OutsideCauses(violation, store).find();
        return outside.isPresent()
                ? outside.get()
                : switch (violation.kind()) {
                    case HANG -> finder.ofHang(violation.trace().hang().orElseThrow());
                    case FAILURE ->
                        finder.partlyCommitted()
                                .filter(cause -> violation.harm() == Violation.Damage.DATA)
                                .orElseGet(() ->
                                        finder.ofFailure(violation.failed().get(0)));
                    case INVARIANT, ANOMALY ->
                        finder.partlyCommitted()
                                .or(() -> violation
                                        .trace()
                                        .serialOrder()
                                        .map(order -> violation.repeated()
                                                ? Cause.Other.NOT_IDEMPOTENT
                                                : Cause.Other.NO_OVERLAP))
                                .or(finder::swallowed)
                                .or(finder::blindBatch)
                                .or(finder::earlyUnlock)
                                .or(finder::lateLock)
                                .orElseGet(finder::staleRead);
                };
    }

    private Cause ofHang(Hang hang) {
        if (hang.calls().isEmpty()) {
            boolean inOneTransaction = trace.sent()
                    .filter(step -> hang.loops().get(0).steps().contains(step.number()))
                    .allMatch(step ->
                            !step.endsTransaction() && step.isolation() >= Connection.TRANSACTION_REPEATABLE_READ);
            return inOneTransaction ? Cause.Hung.LOOP_IN_SNAPSHOT : Cause.Hung.ENDLESS_LOOP;
        }
        if (hang.calls().stream().anyMatch(Hang.Stuck::selfLocked)) {
            return Cause.Hung.OWN_LOCK;
        } else if (hang.has(Wait.Kind.POOL)) {
            return Cause.Hung.EMPTY_POOL;
        } else if (hang.has(Wait.Kind.JAVA_LOCK)) {
            return Cause.Hung.JAVA_LOCK;
        }
        if (hang.calls().stream().allMatch(stuck -> stuck.cause().kind() == Wait.Kind.TASK)) {
            return Cause.Hung.FULL_EXECUTOR;
        }
        return hang.has(Wait.Kind.SIGNAL) || hang.has(Wait.Kind.TASK)
                ? Cause.Hung.ENDLESS_WORK
                : Cause.Hung.LEAKED_LOCK;
    }

    private Cause ofFailure(int call) {
        if (trace.serialOrder().isPresent()) {
            return Cause.Other.TASK_FAILS;
        }
        CallOutcome.Threw threw = trace.failure(call).orElseThrow();
        Optional<SqlError> error = trace.sentBy(call).stream()
                .flatMap(step -> step.failure().stream())
                .map(Reply.Failed::error)
                .findFirst();
        if (names(threw, "UnexpectedRollback")
                || threw.chain().stream()
                        .anyMatch(link -> link instanceof SQLException sql && "25P02".equals(sql.getSQLState()))) {
            return Cause.Stopped.DOOMED_TRANSACTION;
        }
        if (error.isEmpty() && (names(threw, "Optimistic") || names(threw, "Stale"))) {
            return Cause.Stopped.VERSION_CHECK;
        }
        return switch (error.orElse(SqlError.MISTAKE)) {
            case DEADLOCK -> new Cause.Deadlocked(trace.deadlocks().stream().findFirst());
            case DUPLICATE_KEY -> Cause.Stopped.DUPLICATE_KEY;
            case SNAPSHOT_CONFLICT -> Cause.Stopped.SNAPSHOT_CONFLICT;
            case LOCK_TIMEOUT -> Cause.Stopped.LOCK_TIMEOUT;
            case REFUSED, UNAVAILABLE, MISTAKE ->
                new Cause.MetChange(earlyUnlock().orElseGet(this::staleRead));
        };
    }

    /** The kit links to no framework, so it knows their exceptions by name. */
    private static boolean names(CallOutcome.Threw threw, String part) {
        return threw.chain().stream()
                .anyMatch(link -> link.getClass().getSimpleName().contains(part));
    }

    private Optional<Cause> partlyCommitted() {
        return trace.outcomes().keySet().stream()
                .filter(call ->
                        !violation.kept().contains(call) || violation.failed().contains(call))
                .filter(trace::committedChange)
                .findFirst()
                .map(Cause.PartlyCommitted::new);
    }

    private Optional<Cause> swallowed() {
        return trace.sent()
                .filter(step -> step.failure().isPresent()
                        || (step.reply().equals(new Reply.Changed(0))
                                && step.sql().verb().equals("update")
                                && step.sql().clauses().checks("version")))
                .filter(step -> trace.failure(step.call()).isEmpty())
                .filter(step -> trace.sentBy(step.call()).stream()
                        .noneMatch(later -> later.number() > step.number()
                                && later.sql().text().equals(step.sql().text())
                                && later.failure().isEmpty()))
                .findFirst()
                .map(Cause.Swallowed::new);
    }

    private Optional<Cause> blindBatch() {
        return trace.sent()
                .filter(step -> step.statements().size() > 1 && step.reply() == Reply.Other.NOTHING)
                .filter(step -> step.sql().clauses().assigned().stream()
                        .anyMatch(step.sql().clauses()::checks))
                .reduce((earlier, later) -> later)
                .map(Cause.BlindBatch::new);
    }

    private Optional<Cause> earlyUnlock() {
        return trace.sent()
                .filter(held -> trace.sentBy(held.call()).stream()
                        .anyMatch(step -> step.kind() == TraceEvent.Kind.COMMIT
                                && step.number() > held.number()
                                && step.monitor().isEmpty()))
                .flatMap(held -> held.monitor().stream())
                .findFirst()
                .map(Cause.EarlyUnlock::new);
    }

    /** InnoDB's first plain read fixes the snapshot, and a lock that comes later does not renew it. */
    private Optional<Cause> lateLock() {
        for (int call : trace.active()) {
            Sent snapshot = null;
            Sent lock = null;
            for (Sent step : trace.sentBy(call)) {
                if (step.endsTransaction() || step.isolation() != Connection.TRANSACTION_REPEATABLE_READ) {
                    snapshot = null;
                    lock = null;
                } else if (step.sql().locking() != SqlDescription.Locking.NONE) {
                    lock = snapshot == null ? null : step;
                } else if (step.sql().verb().equals("select") && !tablesOf(step).isEmpty()) {
                    if (snapshot != null && lock != null && missesCommit(snapshot, step)) {
                        return Optional.of(new Cause.LateLock(snapshot, lock, step));
                    }
                    snapshot = snapshot == null ? step : snapshot;
                }
            }
        }
        return Optional.empty();
    }

    /** Whether another call has committed a write to the read's tables between the snapshot and the read. */
    private boolean missesCommit(Sent snapshot, Sent read) {
        return trace.sent()
                .filter(write -> write.call() != read.call() && meets(write, read))
                .flatMap(write -> trace.sentBy(write.call()).stream()
                        .filter(end -> end.number() >= write.number() && end.endsTransaction())
                        .limit(1))
                .anyMatch(end -> end.kind() != TraceEvent.Kind.ROLLBACK
                        && end.number() > snapshot.number()
                        && end.number() < read.number());
    }

    /** The first write to a table that the same call had read, and that another wrote in between. */
    private Cause staleRead() {
        for (Sent write : trace.sent().toList()) {
            Optional<Sent> read = trace.sentBy(write.call()).stream()
                    .filter(step -> step.number() < write.number()
                            && !step.footprint().writes()
                            && step.reply() instanceof Reply.SeenRows
                            && meets(write, step))
                    .filter(step -> trace.sent()
                            .anyMatch(other -> other.call() != write.call()
                                    && other.number() < write.number()
                                    && meets(other, step)
                                    && trace.sentBy(other.call()).stream()
                                            .anyMatch(later -> later.number() > step.number())))
                    .reduce((earlier, later) -> later);
            if (read.isPresent()) {
                long changed = write.footprint().tables().stream()
                        .mapToLong(table -> trace.observations()
                                .rows(new Source.Stored(table), true)
                                .size())
                        .sum();
                return earlyCommit(read.get())
                        .filter(cause -> trace.faults().isEmpty())
                        .orElse(new Cause.StaleRead(read.get(), write, changed <= 1));
            }
        }
        return new OutsideCauses(violation, store).overtaking().orElse(Cause.Other.UNKNOWN);
    }

    private Optional<Cause> earlyCommit(Sent read) {
        List<Sent> before = trace.sentBy(read.call()).stream()
                .filter(step -> step.number() < read.number())
                .toList();
        return before.stream()
                .filter(step -> step.sql().locking() != SqlDescription.Locking.NONE)
                .reduce((earlier, later) -> later)
                .flatMap(lock -> before.stream()
                        .filter(end -> end.number() >= lock.number() && end.endsTransaction())
                        .findFirst()
                        .map(end -> new Cause.EarlyCommit(lock, end, read)));
    }

    private boolean meets(Sent write, Sent read) {
        return !Collections.disjoint(write.footprint().tables(), tablesOf(read));
    }

    private List<String> tablesOf(Sent step) {
        return Footprint.named(step.sql(), store).stream().map(Table::name).toList();
    }
}
