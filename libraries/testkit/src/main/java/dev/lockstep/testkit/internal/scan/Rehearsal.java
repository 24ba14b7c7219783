package dev.lockstep.testkit.internal.scan;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.compare.Value;
import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.VersionChecks;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.TableUse;
import dev.lockstep.testkit.internal.results.ScanRun;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the calls of a scan's race alone, and admits it if they go as they did in their test, can conflict, and are of a new shape. */
final class Rehearsal implements Screening {
    /** Whether the first call has committed a change. Null if it did not get that far. */
    @Nullable
    Boolean firstWrites;

    /** Once it has been claimed. */
    @Nullable
    String shape;

    boolean metVersionConflict;
    final Set<String> tables = new HashSet<>();

    private final ScanRace race;
    private final int reference;
    private final ScanRun run;
    private final Predicate<RaceFinding> isNew;

    /** The reference is the call that the rows were recorded for. The other can end in another way on them. */
    Rehearsal(ScanRace race, int reference, ScanRun run, Predicate<RaceFinding> isNew) {
        this.isNew = isNew;
        this.race = race;
        this.reference = reference;
        this.run = run;
    }

    @Override
    public void admit(IntFunction<Trace> alone) {
        if (shape != null) {
            return;
        }
        boolean copies = race.calls().stream().distinct().count() == 1;
        List<String> shapes = new ArrayList<>();
        List<TableUse> uses = new ArrayList<>();
        boolean anyWrites = false;
        boolean anyChanges = false;
        for (int call = 0; call < race.calls().size(); call++) {
            int played = copies ? 0 : call;
            Trace trace = alone.apply(played);
            boolean writes = trace.active().stream().anyMatch(trace::committedChange);
            // On the rows from before a later call, an earlier one has been made already, and may well be refused.
            if (trace.hang().isEmpty() && call >= reference) {
                requireAsRecorded(
                        race.calls().get(call).recorded(), trace.outcome(played), copies || call == reference, writes);
            }
            firstWrites = requireNonNullElse(firstWrites, writes);
            anyChanges |= trace.sent().anyMatch(TraceEvent.Sent::mayHaveChanged);
            anyWrites |= writes || trace.hang().isPresent();
            uses.add(race.database().use(trace.sent().map(TraceEvent.Sent::sql).toList()));
            shapes.add(race.names().get(call) + uses.get(call).shapes());
            tables.addAll(uses.get(call).named());
        }
        if (copies && !anyWrites && !anyChanges && race.latest().wroteBesides(race.flushedTables())) {
            throw new Declined(
                    Declined.Why.ENDS_OTHERWISE,
                    "it wrote in its test, and did not when it was made again"
                            + (race.latest().inTransaction
                                    ? " outside the test's transaction, where an entity that it is given is detached."
                                    : "."));
        }
        if (!anyWrites || !uses.get(0).conflictsWith(uses.get(uses.size() - 1))) {
            throw Declined.needless();
        }
        claim(shapes);
    }

    private void claim(List<String> shapes) {
        RecordedCall first = race.calls().get(0).recorded();
        String keys = shapes.get(0).compareTo(shapes.get(shapes.size() - 1)) <= 0
                ? first.keysSharedWith(race.latest())
                : race.latest().keysSharedWith(first);
        String wanted = Secrets.fingerprint(shapes.stream().sorted().toList() + keys + race.faults());
        if (!run.claim(wanted)) {
            throw Declined.needless();
        }
        shape = wanted;
    }

    private static void requireAsRecorded(RecordedCall call, CallOutcome outcome, boolean onItsRows, boolean writes) {
        String ending = outcome instanceof CallOutcome.Threw threw
                ? RecordedCall.Made.threw(threw.thrown())
                : outcome.status() > 0 && !call.made().ending().equals(RecordedCall.Made.RETURNED)
                        ? RecordedCall.Made.answered(outcome.status())
                        : RecordedCall.Made.RETURNED;
        boolean fails = RecordedCall.Made.isFailure(ending);
        boolean stillFails = fails && RecordedCall.Made.isFailure(call.made().ending()) && !writes;
        if (!ending.equals(call.made().ending()) && !stillFails && (onItsRows || fails)) {
            throw new Declined(
                    Declined.Why.ENDS_OTHERWISE,
                    "it " + call.made().ending() + " in its test, and "
                            + (outcome instanceof CallOutcome.Threw ? outcome.inThePast() : ending)
                            + " when it was made again"
                            + (call.inTransaction ? " outside the test's transaction." : "."));
        }
    }

    /** Another race may have shown the same. */
    @Override
    public boolean wantsTrials(RaceFinding finding) {
        return isNew.test(finding);
    }

    @Override
    public boolean excuses(Violation violation) {
        return violation.harm() != Violation.Damage.DATA
                && violation.kind() != Violation.Kind.HANG
                && (isVersionConflict(violation)
                        || violation.differences().stream()
                                .anyMatch(serial -> differsOnlyInWording(violation.trace(), serial)));
    }

    /** A request that is refused with the same status as in that serial order may be refused in other words. */
    private static boolean differsOnlyInWording(Trace trace, Difference difference) {
        Difference.Sides<List<Value>> results = difference.results();
        return difference.inResults()
                && difference.rows().isEmpty()
                && !difference.inTasks()
                && IntStream.range(0, results.here().size())
                        .allMatch(call -> results.here()
                                        .get(call)
                                        .equals(results.serially().get(call))
                                || (trace.outcome(call).status() >= 400
                                        && trace.outcome(call).status()
                                                == difference
                                                        .serial()
                                                        .outcome(call)
                                                        .status()));
    }

    /** A version check that stops a call before it has left anything has done its job. */
    private boolean isVersionConflict(Violation violation) {
        Trace trace = violation.trace();
        List<Integer> losers = trace.active().stream()
                .filter(worker -> VersionChecks.stopped(trace, worker) && !trace.leftSomething(worker))
                .toList();
        boolean excused = !losers.isEmpty() && losers.containsAll(violation.failed());
        metVersionConflict |= excused;
        return excused;
    }
}
