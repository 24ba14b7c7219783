package dev.lockstep.testkit.internal.finding;

import static java.util.stream.Collectors.toCollection;

import dev.lockstep.core.compare.Source;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import java.sql.Connection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Reads those causes from a trace in which a call goes by something that is no longer true. */
public record StaleReads(Overlaps overlaps) {
    /** A read, the write of another call that outdates it, and the write that rests on it. */
    public record Basis(Sent read, Sent change, Sent write) {}

    private Trace trace() {
        return overlaps.trace();
    }

    Optional<Cause> find() {
        return pollerPasses()
                .or(this::columnLeftOut)
                .or(() -> basis().map(this::classify))
                .or(this::checkInsideInsert);
    }

    /** Of several: one that a serial order answers otherwise, with a write to the same table, and the earliest such. */
    public Optional<Basis> basis() {
        return trace().sent()
                .filter(Overlaps::isRead)
                .flatMap(read -> basisOf(read).stream())
                .min(Comparator.comparing((Basis basis) ->
                                overlaps.isAnsweredOtherwise(basis.read).noneMatch(other -> other))
                        .thenComparing(basis -> !overlaps.reaches(basis.write, basis.read))
                        .thenComparing(basis -> basis.read.number()));
    }

    private Optional<Basis> basisOf(Sent read) {
        List<Sent> writes = overlaps.after(read).stream()
                .filter(step -> step.footprint().writes() && step.kind() == TraceEvent.Kind.STATEMENT)
                .toList();
        for (Sent change : overlaps.outdating(read)) {
            int committed = overlaps.commitOf(change).orElseThrow().number();
            Optional<Sent> write = writes.stream()
                    .filter(step -> step.number() > change.number()
                            || step.waited()
                                    .map(TraceEvent.LockWait::releasedBy)
                                    .filter(release -> release >= committed)
                                    .isPresent()
                            || overlaps.endOf(step)
                                    .filter(end -> end.number() > committed)
                                    .isPresent())
                    // While a lock on its rows lasts, the change was of other rows.
                    .filter(step -> !(Overlaps.locks(read)
                            && !Overlaps.foundNothing(read)
                            && overlaps.inOneTransaction(read, step)
                            && !change.sql().verb().equals("insert")))
                    .min(Comparator.comparing(step -> !overlaps.reaches(step, read)));
            if (write.isPresent()) {
                return Optional.of(new Basis(read, change, write.get()));
            }
        }
        return Optional.empty();
    }

    private Cause classify(Basis basis) {
        Optional<Sent> lock = Stream.concat(overlaps.before(basis.read).stream(), Stream.of(basis.read))
                .filter(Overlaps::locks)
                .reduce((earlier, later) -> later);
        Optional<Sent> endOfLock = lock.flatMap(overlaps::endOf).filter(end -> end.number() < basis.read.number());
        if (lock.filter(Overlaps::foundNothing).isPresent()
                && endOfLock.isEmpty()
                && basis.write.failure().isEmpty()) {
            return new Cause.LockOnNothing(lock.get(), basis.write, overlaps.reaches(basis.write, lock.get()));
        } else if (endOfLock.isPresent() && trace().faults().isEmpty()) {
            return new Cause.EarlyCommit(lock.orElseThrow(), endOfLock.get(), basis.read);
        } else if (basis.write.sql().verb().equals("insert")
                && basis.change.sql().verb().equals("insert")
                && overlaps.reaches(basis.write, basis.read)) {
            return new Cause.CheckThenInsert(basis.read, basis.change, basis.write);
        } else if (!overlaps.inOneTransaction(basis.read, basis.write)) {
            return new Cause.EarlierRead(basis.read, basis.change, basis.write);
        }
        boolean versioned = overlaps.tablesOf(basis.write).stream()
                .flatMap(table -> table.columns().stream())
                .anyMatch(column -> column.name().toLowerCase(Locale.ROOT).contains("version"));
        long changed = basis.write.footprint().tables().stream()
                .mapToLong(table -> trace().observations()
                        .rows(new Source.Stored(table), true)
                        .size())
                .sum();
        return new Cause.StaleRead(
                basis.read,
                basis.change,
                basis.write,
                changed <= 1 && overlaps.reaches(basis.write, basis.read),
                versioned);
    }

    /** As in {@code insert … where not exists}, which does not see the other's uncommitted row. */
    private Optional<Cause> checkInsideInsert() {
        return trace().sent()
                .filter(insert ->
                        insert.sql().verb().equals("insert") && insert.sql().says("where") && insert.mayHaveChanged())
                .<Cause>flatMap(insert -> overlaps.outdating(insert).stream()
                        .filter(other -> other.number() < insert.number()
                                && other.sql().verb().equals("insert"))
                        .map(other -> new Cause.CheckThenInsert(insert, other, insert)))
                .findFirst();
    }

    /** A read that asks for what is greater sees a later insert, while an earlier one has yet to be committed. */
    private Optional<Cause> pollerPasses() {
        for (Sent poll : trace().sent()
                .filter(step -> Overlaps.isRead(step)
                        && !Overlaps.foundNothing(step)
                        && !step.sql().clauses().comparedByOrder().isEmpty())
                .toList()) {
            for (Sent late : overlaps.outdating(poll).stream()
                    .filter(write -> write.sql().verb().equals("insert"))
                    .toList()) {
                Optional<Cause> cause = trace().sent()
                        .filter(early -> early.call() != poll.call()
                                && early.call() != late.call()
                                && early.sql().verb().equals("insert")
                                && overlaps.meets(early, late)
                                && early.number() > late.number()
                                && overlaps.commitOf(early)
                                        .filter(end -> end.number() < poll.number())
                                        .isPresent())
                        .findFirst()
                        .map(early -> new Cause.PollerPasses(
                                poll, late, early, overlaps.commitOf(late).orElseThrow()));
                if (cause.isPresent()) {
                    return cause;
                }
            }
        }
        return Optional.empty();
    }

    /** A row was loaded, and then locked when it had changed. In a serial order the call sets a column of it that it does not set here. */
    private Optional<Cause> columnLeftOut() {
        for (Sent loaded : trace().sent()
                .filter(step -> Overlaps.isRead(step) && !Overlaps.locks(step))
                .toList()) {
            Optional<Sent> lock = overlaps.transactionOf(loaded).stream()
                    .filter(step -> step.number() > loaded.number()
                            && Overlaps.locks(step)
                            && overlaps.outdating(loaded).stream()
                                    .anyMatch(change -> overlaps.meets(change, step)
                                            && !overlaps.outdating(step).contains(change)))
                    .findFirst();
            Set<String> missing = overlaps.violation().differences().stream()
                    .flatMap(difference -> assigned(difference.serial(), loaded))
                    .collect(toCollection(TreeSet::new));
            assigned(trace(), loaded).forEach(missing::remove);
            if (lock.isPresent()
                    && !missing.isEmpty()
                    && overlaps.endOf(loaded).filter(Sent::commits).isPresent()
                    && overlaps.violation().harm() == Violation.Damage.DATA) {
                return Optional.of(new Cause.ColumnLeftOut(loaded, lock.get(), List.copyOf(missing)));
            }
        }
        return Optional.empty();
    }

    private Stream<String> assigned(Trace execution, Sent read) {
        return execution.sentBy(read.call()).stream()
                .filter(step -> overlaps.reaches(step, read))
                .flatMap(step -> step.sql().clauses().assigned().stream());
    }

    /** One read of a call comes before another's commit, and a later one after it. */
    Optional<Cause> mixedReads() {
        for (Sent first : trace().sent().filter(Overlaps::isRead).toList()) {
            for (Sent change : overlaps.outdating(first)) {
                Sent commit = overlaps.commitOf(change).orElseThrow();
                Optional<Cause> cause = overlaps.after(first).stream()
                        .filter(second -> Overlaps.isRead(second)
                                && second.number() > commit.number()
                                && overlaps.transactionOf(change).stream()
                                        .anyMatch(write -> overlaps.meets(write, second)))
                        .findFirst()
                        .map(second -> new Cause.MixedReads(first, commit, second));
                if (cause.isPresent()) {
                    return cause;
                }
            }
        }
        return Optional.empty();
    }

    /** InnoDB's first plain read fixes the snapshot, and a lock that comes later does not renew it. */
    Optional<Cause> lateLock() {
        for (Sent read : trace().sent()
                .filter(step -> isPlainRead(step) && step.isolation() == Connection.TRANSACTION_REPEATABLE_READ)
                .toList()) {
            List<Sent> earlier = overlaps.transactionOf(read).stream()
                    .filter(step -> step.number() < read.number())
                    .toList();
            Sent snapshot =
                    earlier.stream().filter(this::isPlainRead).findFirst().orElse(read);
            Optional<Sent> lock = earlier.stream()
                    .filter(step -> step.number() > snapshot.number() && Overlaps.locks(step))
                    .reduce((one, later) -> later);
            if (lock.isPresent()
                    && trace().sent()
                            .filter(write -> write.call() != read.call() && overlaps.meets(write, read))
                            .flatMap(write -> overlaps.commitOf(write).stream())
                            .anyMatch(
                                    commit -> commit.number() > snapshot.number() && commit.number() < read.number())) {
                return Optional.of(new Cause.LateLock(snapshot, lock.get(), read));
            }
        }
        return Optional.empty();
    }

    private boolean isPlainRead(Sent step) {
        return step.sql().verb().equals("select")
                && !Overlaps.locks(step)
                && !overlaps.tablesOf(step).isEmpty();
    }
}
