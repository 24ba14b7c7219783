package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.verify.SerialReplays;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.trace.Trace;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The calls run one after the other, in each order that has been asked for, and whether one of those explains an execution. */
final class SerialOrders {
    /** Enough to tell which characters of a random value are random. */
    private static final int MOST_SAMPLES = 8;

    /** Beyond so many calls, rows alone rule out too few orders to try them all. */
    private static final int FEW_CALLS = 4;

    /** A serial execution, and whether it was held against an earlier one of its order. */
    private record Serial(Trace trace, boolean repeated) {}

    private final CallRunner runner;
    private final GeneratedValues generated;
    private final Repeatability repeatability;
    private final WarmUp warmUp;
    private final SerialReplays<List<Integer>, Serial> serials = new SerialReplays<>();
    private final Set<List<Integer>> sampled = new HashSet<>();

    SerialOrders(CallRunner runner, GeneratedValues generated, Repeatability repeatability, WarmUp warmUp) {
        this.runner = runner;
        this.generated = generated;
        this.repeatability = repeatability;
        this.warmUp = warmUp;
    }

    Trace of(List<Integer> order) {
        return known(order).trace;
    }

    Stream<Trace> all() {
        return serials.all().map(Serial::trace);
    }

    private Serial known(List<Integer> order) {
        return serials.of(order, calls -> new Serial(run(calls, Duration.ZERO), false));
    }

    private Trace run(List<Integer> order, Duration delay) {
        Trace trace = runner.slowly(order, delay);
        warmUp.hear(trace);
        return trace;
    }

    void runAgain(List<Integer> order, Duration delay) {
        remember(order, run(order, delay));
    }

    void remember(List<Integer> order, Trace trace) {
        serials.replace(order, new Serial(trace, false)).ifPresent(earlier -> {
            repeatability
                    .learn(earlier.trace, trace, delay -> run(order, delay))
                    .ifPresent(difference -> {
                        throw Unrepeatable.error(difference);
                    });
            serials.replace(order, new Serial(trace, true));
        });
    }

    /** The refutations are the orders that differ. */
    SerializabilityVerifier.Result<List<Integer>> verify(Trace trace, List<Integer> asEnded) {
        return SerializabilityVerifier.verify(asEnded, new Subject(trace, asEnded.size(), false));
    }

    /** Whether some order of these calls leaves the same rows, whatever they return. */
    boolean leaveRowsOf(Trace trace, List<Integer> asEnded) {
        Subject subject = new Subject(trace, asEnded.size(), true);
        return asEnded.size() <= FEW_CALLS
                ? SerializabilityVerifier.verify(asEnded, subject).match().isPresent()
                : subject.difference(asEnded).isEmpty();
    }

    /** One execution against the serial orders of so many calls. A difference is the order that has one. */
    private final class Subject implements SerializabilityVerifier.Subject<List<Integer>> {
        private final Trace trace;
        private final int kept;
        private final boolean rowsOnly;

        Subject(Trace trace, int kept, boolean rowsOnly) {
            this.trace = trace;
            this.kept = kept;
            this.rowsOnly = rowsOnly;
        }

        @Override
        public Optional<List<Integer>> difference(List<Integer> order) {
            boolean same = agrees(order);
            if (same && order.size() == kept && generated.isUnsureOf(of(order).observations()) && sampled.add(order)) {
                for (int sample = 0;
                        sample < MOST_SAMPLES && generated.isUnsureOf(of(order).observations());
                        sample++) {
                    runAgain(order, Duration.ZERO);
                }
                same = agrees(order);
            }
            return same ? Optional.empty() : Optional.of(order);
        }

        /** The rows count only for an order that has all calls. */
        private boolean agrees(List<Integer> order) {
            Trace serial = of(order);
            Observations ours = Difference.ofCalls(trace, rowsOnly ? List.of() : order);
            Observations theirs = Difference.ofCalls(serial, rowsOnly ? List.of() : order);
            return serial.hang().isEmpty()
                    && (order.size() == kept
                                    ? generated.compare(ours, theirs)
                                    : new Comparison(generated.roughly(ours), generated.roughly(theirs))
                                            .only(fact -> !fact.source().isStored()))
                            .same();
        }

        @Override
        public void calibrate(List<Integer> order) {
            if (!known(order).repeated && of(order).hang().isEmpty()) {
                runAgain(order, Duration.ZERO);
            }
        }

        @Override
        public boolean shows(List<Integer> order) {
            return order.size() == kept && of(order).hang().isEmpty();
        }

        @Override
        public Observations rowsAfter(List<Integer> beginning) {
            return generated
                    .roughly(of(beginning).observations())
                    .only(fact -> fact.source().isStored());
        }
    }
}
