package dev.lockstep.testkit.internal.finding;

import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.Connection;
import java.util.List;
import java.util.Optional;

/** Reads the cause of a violation from its trace. The more a cause explains, the earlier it is asked for. */
public final class CauseFinder {
    private final Violation violation;
    private final Trace trace;
    private final Overlaps overlaps;
    private final StaleReads staleReads;
    private final StoppedCalls stopped;
    private final OutsideCauses outside;

    private CauseFinder(Violation violation, RaceDatabase database) {
        this.violation = violation;
        this.trace = violation.trace();
        this.overlaps = new Overlaps(violation, database.snapshot().store());
        this.staleReads = new StaleReads(overlaps);
        this.stopped = new StoppedCalls(overlaps, database.countsChanges);
        this.outside = new OutsideCauses(overlaps);
    }

    public static Cause of(Violation violation, RaceDatabase database) {
        return new CauseFinder(violation, database).find();
    }

    private Cause find() {
        if (trace.hang().isPresent()) {
            return ofHang(trace.hang().get());
        }
        if (!trace.faults().isEmpty()) {
            return FaultCauses.of(violation, staleReads.basis());
        }
        return outside.find()
                .or(stopped::resent)
                .or(this::partlyCommitted)
                .or(this::withoutOverlap)
                .or(this::ofFailure)
                .or(stopped::swallowed)
                .or(this::blindBatch)
                .or(this::earlyUnlock)
                .or(staleReads::lateLock)
                .or(staleReads::find)
                .or(this::splitWrites)
                .or(staleReads::mixedReads)
                .or(outside::overtaking)
                .orElse(Cause.Other.UNKNOWN);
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

    private Optional<Cause> withoutOverlap() {
        return trace.serialOrder()
                .map(order -> violation.kind() == Violation.Kind.FAILURE
                        ? Cause.Other.TASK_FAILS
                        : violation.repeated() ? Cause.Other.NOT_IDEMPOTENT : Cause.Other.NO_OVERLAP);
    }

    /** A request fails by its status. What stopped a call does not explain rows that are wrong. */
    private Optional<Cause> ofFailure() {
        return violation.stopped().stream()
                .filter(worker ->
                        violation.kind() == Violation.Kind.FAILURE || violation.harm() != Violation.Damage.DATA)
                .flatMap(worker -> stopped.of(worker).stream())
                .findFirst();
    }

    private Optional<Cause> partlyCommitted() {
        return trace.outcomes().keySet().stream()
                .filter(call -> violation.kind() != Violation.Kind.FAILURE || violation.harm() == Violation.Damage.DATA)
                .filter(call ->
                        !violation.kept().contains(call) || violation.failed().contains(call))
                .flatMap(call -> trace.commits(call).stream())
                .findFirst()
                .map(commit -> new Cause.PartlyCommitted(commit.end()));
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
                .filter(held -> held.monitor().isPresent())
                .<Cause>flatMap(held -> overlaps.after(held).stream()
                        .filter(step -> step.kind() == TraceEvent.Kind.COMMIT
                                && step.monitor().isEmpty())
                        .map(commit -> new Cause.EarlyUnlock(held, commit)))
                .findFirst();
    }

    /** A worker commits twice, and another gets at those tables in between. */
    private Optional<Cause> splitWrites() {
        for (int worker : trace.active()) {
            List<Sent> writes = trace.sentBy(worker).stream()
                    .filter(step ->
                            step.mayHaveChanged() && overlaps.commitOf(step).isPresent())
                    .toList();
            for (int i = 1; i < writes.size(); i++) {
                Sent first = writes.get(i - 1);
                Sent second = writes.get(i);
                int from = overlaps.commitOf(first).orElseThrow().number();
                int to = overlaps.commitOf(second).orElseThrow().number();
                Optional<Cause> cause = trace.sent()
                        .filter(other -> other.call() != worker
                                && other.number() > from
                                && other.number() < to
                                && (overlaps.meets(first, other) || overlaps.meets(second, other)))
                        .findFirst()
                        .map(between -> new Cause.SplitWrites(first, second, between));
                if (cause.isPresent()) {
                    return cause;
                }
            }
        }
        return Optional.empty();
    }
}
