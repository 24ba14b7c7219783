package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Runner;
import dev.lockstep.core.verify.SerialReplays;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.Optional;

/** Decides whether an order went wrong, by playing the calls one after the other on the same rows. */
public final class RaceVerifier {
    private static final int MOST_REPLAYS = 6;

    /** A serial execution, and whether it was held against an earlier one of its order. */
    private record Serial(Trace trace, boolean repeated) {}

    private final RaceSpec spec;
    private final CallRunner runner;
    private final GeneratedValues generated;
    private final Repeatability repeatability;
    private final TimeBudget clock;
    private final Notes notes;
    private final SerialReplays<List<Integer>, Serial> serials = new SerialReplays<>();

    public RaceVerifier(RaceSpec spec, CallRunner runner, GeneratedValues generated, TimeBudget clock, Notes notes) {
        this.spec = spec;
        this.runner = runner;
        this.generated = generated;
        this.repeatability = new Repeatability(spec, generated);
        this.clock = clock;
        this.notes = notes;
    }

    /** The execution of some calls one after the other. */
    public Trace serial(List<Integer> order) {
        return known(order).trace;
    }

    private Serial known(List<Integer> order) {
        return serials.of(order, calls -> new Serial(runner.serially(calls, false), false));
    }

    private void remember(List<Integer> order, Trace trace) {
        serials.replace(order, new Serial(trace, false)).ifPresent(earlier -> {
            repeatability.require(earlier.trace, trace);
            serials.replace(order, new Serial(trace, true));
        });
    }

    /** For calls that hang even one after the other. */
    public Violation confirmHang(Trace serial) {
        clock.confirming(true);
        Trace again = runner.canRunAgain() ? runner.serially(spec.all(), true) : serial;
        repeatability.require(serial, again);
        return Violation.evidentIn(again, List.of()).orElseThrow();
    }

    public Optional<Violation> verify(Runner.Execution<Trace> execution) {
        Trace trace = execution.trace();
        trace.serialOrder().ifPresent(order -> remember(order, trace));
        if (violation(trace).isEmpty()) {
            return Optional.empty();
        }
        clock.confirming(true);
        try {
            return confirm(trace, execution.order());
        } finally {
            clock.confirming(false);
        }
    }

    /**
     * Plays the order again, and the serial orders that were played before it. If the clock made the difference, as it can on a whole-second column,
     * one of them now differs from its own earlier execution, and that column is known for what it is.
     */
    private Optional<Violation> confirm(Trace trace, Interleaving order) {
        String difference = "";
        for (int replay = 0; replay < MOST_REPLAYS && runner.canRunAgain(); replay++) {
            Runner.Execution<Trace> again = runner.replay(order);
            Optional<String> other = again.order()
                    .divergence()
                    .map(repeatability::inWords)
                    .or(() -> repeatability.learn(trace, again.trace()))
                    .or(() -> Optional.of("its invariant was broken in one play, and held in the next.")
                            .filter(text -> trace.broken().isPresent()
                                    != again.trace().broken().isPresent()));
            if (other.isEmpty()) {
                for (Difference from :
                        violation(trace).map(Violation::differences).orElse(List.of())) {
                    if (from.serial()
                            .observations()
                            .start()
                            .isBefore(trace.observations().start())) {
                        remember(from.order(), runner.serially(from.order(), false));
                    }
                }
                return violation(trace).isEmpty() ? Optional.empty() : violation(again.trace());
            }
            difference = other.get();
            if (!trace.chance().pickedWhoWentOn()) {
                break;
            }
        }
        if (!runner.canRunAgain()) {
            notes.add(
                    "Threads that wait for a monitor cannot be ended, so they stay as they are, and the order was not replayed.");
        } else if (trace.chance().pickedWhoWentOn()) {
            notes.add(
                    "The server or the JVM chose which waiting call went on, and chose otherwise in each replay. This order did happen.");
        } else {
            throw Repeatability.error(difference + "\nThat order looked wrong in its first play: .only("
                    + OrderText.literal(spec, trace.movers()) + ")");
        }
        return violation(trace);
    }

    private Optional<Violation> violation(Trace trace) {
        List<Integer> asEnded = trace.outcomes().keySet().stream()
                .filter(call -> trace.failure(call)
                        .filter(threw -> threw.isAnyOf(spec.tolerated()))
                        .isEmpty())
                .toList();
        List<Integer> kept = asEnded.stream().sorted().toList();
        Optional<Violation> evident = Violation.evidentIn(trace, kept);
        if (evident.isPresent()) {
            return evident;
        }
        SerializabilityVerifier.Result<List<Integer>> result =
                SerializabilityVerifier.verify(asEnded, new Subject(trace, kept.size()));
        if (result.match().isPresent()) {
            return Optional.empty();
        }
        List<Integer> failed = kept.stream()
                .filter(call -> trace.failure(call).isPresent())
                .filter(call -> serials.all()
                        .flatMap(serial -> serial.trace.failure(call).stream())
                        .noneMatch(threw ->
                                threw.kindOfFailure().equals(trace.outcome(call).kindOfFailure())))
                .toList();
        List<Difference> differences = (result.refutations().isEmpty() ? List.of(asEnded) : result.refutations())
                .stream()
                        .map(order -> Difference.between(trace, order, serial(order), generated))
                        .toList();
        return Optional.of(new Violation(
                failed.isEmpty() ? Violation.Kind.ANOMALY : Violation.Kind.FAILURE, trace, kept, failed, differences));
    }

    /** One execution against the serial orders of so many calls. A difference is the order that has one. */
    private final class Subject implements SerializabilityVerifier.Subject<List<Integer>> {
        private final Trace trace;
        private final int kept;

        Subject(Trace trace, int kept) {
            this.trace = trace;
            this.kept = kept;
        }

        /** The rows count only for an order that has all calls. */
        @Override
        public Optional<List<Integer>> difference(List<Integer> order) {
            Trace serial = serial(order);
            Observations ours = Difference.ofCalls(trace, order);
            boolean same = serial.hang().isEmpty()
                    && (order.size() == kept
                                    ? generated.compare(ours, serial.observations())
                                    : new Comparison(generated.roughly(ours), generated.roughly(serial.observations()))
                                            .only(fact -> !fact.source().isStored()))
                            .same();
            return same ? Optional.empty() : Optional.of(order);
        }

        @Override
        public void calibrate(List<Integer> order) {
            if (!known(order).repeated && serial(order).hang().isEmpty()) {
                remember(order, runner.serially(order, false));
            }
        }

        @Override
        public boolean shows(List<Integer> order) {
            return order.size() == kept && serial(order).hang().isEmpty();
        }

        @Override
        public Observations rowsAfter(List<Integer> beginning) {
            return generated
                    .roughly(serial(beginning).observations())
                    .only(fact -> fact.source().isStored());
        }
    }
}
