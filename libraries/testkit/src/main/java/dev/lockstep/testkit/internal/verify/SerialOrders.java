package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.verify.SerialReplays;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.runtime.Turns;
import dev.lockstep.testkit.internal.spec.RaceSpec;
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

    private final RaceSpec spec;
    private final CallRunner runner;
    private final GeneratedValues generated;
    private final Repeatability repeatability;
    private final WarmUp warmUp;
    private final SerialReplays<Turns, Serial> serials;
    private final Set<Turns> sampled;
    private final Set<Integer> dropped;

    SerialOrders(
            RaceSpec spec, CallRunner runner, GeneratedValues generated, Repeatability repeatability, WarmUp warmUp) {
        this.spec = spec;
        this.runner = runner;
        this.generated = generated;
        this.repeatability = repeatability;
        this.warmUp = warmUp;
        this.serials = new SerialReplays<>();
        this.sampled = new HashSet<>();
        this.dropped = Set.of();
    }

    /** The same orders, in which these tasks do not run. */
    SerialOrders(SerialOrders whole, Set<Integer> dropped) {
        this.spec = whole.spec;
        this.runner = whole.runner;
        this.generated = whole.generated;
        this.repeatability = whole.repeatability;
        this.warmUp = whole.warmUp;
        this.serials = whole.serials;
        this.sampled = whole.sampled;
        this.dropped = dropped;
    }

    /** These calls, and then what runs after them. */
    Trace of(List<Integer> order) {
        return of(whole(order));
    }

    private Trace of(Turns turns) {
        return known(turns).trace;
    }

    private Turns whole(List<Integer> order) {
        return new Turns(spec.withThens(order), dropped);
    }

    Stream<Trace> all() {
        return serials.all().map(Serial::trace);
    }

    private Serial known(Turns order) {
        return serials.of(order, calls -> new Serial(run(calls, Duration.ZERO), false));
    }

    private Trace run(Turns order, Duration delay) {
        Trace trace = runner.slowly(order, delay);
        warmUp.hear(trace);
        return trace;
    }

    void runAgain(List<Integer> order, Duration delay) {
        runAgain(whole(order), delay);
    }

    private void runAgain(Turns order, Duration delay) {
        remember(order, run(order, delay));
    }

    void remember(List<Integer> order, Trace trace) {
        remember(whole(order), trace);
    }

    private void remember(Turns order, Trace trace) {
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
            if (same
                    && order.size() == kept
                    && generated.isUnsureOf(of(order).observations())
                    && sampled.add(whole(order))) {
                for (int sample = 0;
                        sample < MOST_SAMPLES && generated.isUnsureOf(of(order).observations());
                        sample++) {
                    runAgain(order, Duration.ZERO);
                }
                same = agrees(order);
            }
            return same ? Optional.empty() : Optional.of(order);
        }

        /** Nothing runs after a mere beginning. */
        private Turns turns(List<Integer> order) {
            return order.size() == kept ? whole(order) : new Turns(order, dropped);
        }

        /** The rows count only for an order that has all calls. */
        private boolean agrees(List<Integer> order) {
            Trace serial = of(turns(order));
            List<Integer> compared = rowsOnly
                    ? List.of()
                    : turns(order).order().stream()
                            .filter(trace.fates()::isCompared)
                            .toList();
            Observations ours = Difference.ofCalls(trace, compared);
            Observations theirs = Difference.ofCalls(serial, compared);
            return serial.hang().isEmpty()
                    && (order.size() == kept
                                    ? generated.compare(ours, theirs)
                                    : new Comparison(generated.roughly(ours), generated.roughly(theirs))
                                            .only(fact -> !fact.source().isStored()))
                            .same();
        }

        @Override
        public void calibrate(List<Integer> order) {
            if (!known(turns(order)).repeated && of(turns(order)).hang().isEmpty()) {
                runAgain(turns(order), Duration.ZERO);
            }
        }

        @Override
        public boolean shows(List<Integer> order) {
            return order.size() == kept && of(order).hang().isEmpty();
        }

        @Override
        public Observations rowsAfter(List<Integer> beginning) {
            return generated
                    .roughly(of(turns(beginning)).observations())
                    .only(fact -> fact.source().isStored());
        }
    }
}
