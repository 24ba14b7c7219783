package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Tells whether one execution went wrong, and how badly. */
record ViolationFinder(RaceSpec spec, SerialOrders serials, GeneratedValues generated) {
    Optional<Violation> in(Trace trace) {
        List<Integer> asEnded = trace.outcomes().keySet().stream()
                .filter(call -> !trace.outcome(call).isTolerated(spec))
                .toList();
        List<Integer> kept = asEnded.stream().sorted().toList();
        Optional<Violation> evident = Violation.evidentIn(trace, kept);
        if (evident.isPresent()) {
            return evident;
        }
        boolean repeated = spec.once()
                && kept.stream().anyMatch(trace::committedChange)
                && spec.all().stream().noneMatch(call -> serials.leaveRowsOf(trace, List.of(call)));
        SerializabilityVerifier.Result<List<Integer>> result = serials.verify(trace, asEnded);
        if (result.match().isPresent() && !repeated) {
            return Optional.empty();
        }
        if (result.match().isEmpty()
                && result.refutations().isEmpty()
                && serials.of(asEnded).hang().isPresent()) {
            throw new RaceException(
                    "the calls end only when they overlap, so there is no serial order to hold them against. Does each wait for the other?");
        }
        List<Integer> failed = kept.stream()
                .filter(call -> result.match().isEmpty() && trace.failure(call).isPresent())
                .filter(call -> serials.all()
                        .flatMap(serial -> serial.failure(call).stream())
                        .noneMatch(threw ->
                                threw.kindOfFailure().equals(trace.outcome(call).kindOfFailure())))
                .toList();
        Violation.Damage harm = repeated || !rowsAreRight(trace, asEnded)
                ? Violation.Damage.DATA
                : kept.stream()
                                .anyMatch(call ->
                                        trace.outcome(call).isError() && (failed.contains(call) || isOdd(trace, call)))
                        ? Violation.Damage.ERROR
                        : Violation.Damage.REPLY;
        List<List<Integer>> orders = repeated
                ? List.of(kept.subList(0, 1))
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
        List<Integer> owed = asEnded.stream()
                .filter(call ->
                        trace.committedChange(call) || !(trace.outcome(call).isError() || isOdd(trace, call)))
                .toList();
        List<Integer> returned =
                asEnded.stream().filter(call -> !trace.outcome(call).isError()).toList();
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
                .only(fact -> !fact.source().isStored());
    }
}
