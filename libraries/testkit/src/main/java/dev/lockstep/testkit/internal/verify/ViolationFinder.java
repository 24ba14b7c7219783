package dev.lockstep.testkit.internal.verify;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.Fates;
import dev.lockstep.testkit.internal.trace.TaskEnd;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Tells whether one execution went wrong, and how badly. */
record ViolationFinder(RaceSpec spec, SerialOrders serials, GeneratedValues generated) {
    Optional<Violation> in(Trace trace) {
        Optional<Violation> found = against(trace);
        // A task that failed in a tolerated way is as if it had not run, unless somebody has made up for it.
        Set<Integer> tolerated = failedTasks(trace)
                .filter(task -> trace.outcome(task).isTolerated(spec))
                .collect(toSet());
        return found.isEmpty() || tolerated.isEmpty()
                ? found
                : new ViolationFinder(spec, new SerialOrders(serials, tolerated), generated).against(trace);
    }

    private static Stream<Integer> failedTasks(Trace trace) {
        return trace.tasks().entrySet().stream()
                .filter(task -> task.getValue().heed() != TaskEnd.Heed.TAKEN
                        && task.getValue().outcome().isError())
                .map(Map.Entry::getKey);
    }

    /** Whether the worker fails so in none of the serial orders that are known. */
    private boolean failsOnlyHere(Trace trace, int worker) {
        return trace.failure(worker).isPresent()
                && !trace.fates().wasStruck(spec.workers().root(worker))
                && serials.all()
                        .flatMap(serial -> serial.failure(worker).stream())
                        .noneMatch(threw -> threw.kindOfFailure()
                                .equals(trace.outcome(worker).kindOfFailure()));
    }

    /** A call that a fault has ended may have happened or not. The verdict is the mildest that either leads to. */
    private Optional<Violation> against(Trace trace) {
        Fates fates = trace.fates();
        List<Integer> most = trace.outcomes().keySet().stream()
                .filter(call -> !spec.workers().runsAfterwards(call)
                        && (fates.isOpen(call, spec) || !trace.outcome(call).isTolerated(spec)))
                .toList();
        List<List<Integer>> readings = List.of(most);
        for (int call : most) {
            if (fates.isOpen(call, spec)) {
                readings = readings.stream()
                        .flatMap(calls -> Stream.of(calls, RowDifference.without(calls, List.of(call))))
                        .toList();
            }
        }
        Violation mildest = null;
        for (List<Integer> calls : readings) {
            Violation found = against(trace, calls).orElse(null);
            if (found == null) {
                return Optional.empty();
            }
            mildest = mildest == null || found.harm().compareTo(mildest.harm()) > 0 ? found : mildest;
        }
        return Optional.ofNullable(mildest);
    }

    private Optional<Violation> against(Trace trace, List<Integer> asEnded) {
        Fates fates = trace.fates();
        List<Integer> kept = spec.withThens(asEnded.stream().sorted().toList());
        Optional<Violation> evident = Violation.evidentIn(trace, kept);
        if (evident.isPresent()) {
            return evident;
        }
        boolean repeated = spec.once()
                && asEnded.stream().anyMatch(trace::leftSomething)
                && spec.all().stream().noneMatch(call -> serials.leaveRowsOf(trace, List.of(call)));
        SerializabilityVerifier.Result<List<Integer>> result = serials.verify(trace, asEnded);
        List<Integer> uncaught = failedTasks(trace)
                .filter(task -> !fates.wasStruck(spec.workers().root(task)))
                .filter(task ->
                        trace.failure(task).isPresent() && !trace.outcome(task).isTolerated(spec))
                .filter(task -> requireNonNull(trace.tasks().get(task)).heed() == TaskEnd.Heed.NOBODY
                        || failsOnlyHere(trace, task))
                .toList();
        if (result.match().isPresent() && !repeated && uncaught.isEmpty()) {
            return Optional.empty();
        }
        if (result.match().isEmpty()
                && result.refutations().isEmpty()
                && serials.of(asEnded).hang().isPresent()) {
            throw new RaceException(
                    "the calls end only when they overlap, so there is no serial order to hold them against. Does each wait for the other?");
        }
        List<Integer> failed = Stream.concat(
                        kept.stream().filter(call -> result.match().isEmpty() && failsOnlyHere(trace, call)),
                        uncaught.stream())
                .toList();
        Violation.Damage harm = repeated || !rowsAreRight(trace, asEnded)
                ? Violation.Damage.DATA
                : !uncaught.isEmpty()
                                || kept.stream()
                                        .filter(fates::isCompared)
                                        .anyMatch(call -> trace.outcome(call).isError()
                                                && (failed.contains(call) || isOdd(trace, call)))
                        ? Violation.Damage.ERROR
                        : Violation.Damage.REPLY;
        List<List<Integer>> orders = repeated
                ? List.of(kept.subList(0, 1))
                : result.match().isPresent()
                        ? List.of(result.match().get())
                        : result.refutations().isEmpty() ? List.of(asEnded) : result.refutations();
        return Optional.of(new Violation(
                failed.isEmpty() ? Violation.Kind.ANOMALY : Violation.Kind.FAILURE,
                harm,
                trace,
                kept,
                failed,
                orders.stream()
                        .map(order -> Difference.between(trace, order, serials.of(order), generated))
                        .toList(),
                repeated));
    }

    /** A call that committed nothing, and said so by an error or by an answer of its own, is owed no rows. */
    private boolean rowsAreRight(Trace trace, List<Integer> asEnded) {
        Fates fates = trace.fates();
        List<Integer> owed = asEnded.stream()
                .filter(call -> !fates.isCompared(call)
                        || trace.leftSomething(call)
                        || !(trace.outcome(call).isError() || isOdd(trace, call)))
                .toList();
        List<Integer> returned = asEnded.stream()
                .filter(call -> !fates.isCompared(call) || !trace.outcome(call).isError())
                .toList();
        return Stream.of(asEnded, owed, returned).distinct().anyMatch(calls -> serials.leaveRowsOf(trace, calls));
    }

    /** Whether the call gives that in none of the serial orders that are known. */
    private boolean isOdd(Trace trace, int call) {
        Observations ours = resultOf(trace, call);
        return serials.all()
                .filter(serial -> serial.outcomes().containsKey(call))
                .noneMatch(serial -> new Comparison(ours, resultOf(serial, call)).same());
    }

    private Observations resultOf(Trace trace, int call) {
        return generated
                .roughly(Difference.ofCalls(trace, List.of(call)))
                .only(fact -> fact.source() instanceof Source.Call);
    }
}
