package dev.lockstep.testkit.internal.verify;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Runner;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.runtime.Turns;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Trace;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides whether an order went wrong, by playing the calls one after the other on the same rows, and confirms it. */
public final class RaceVerifier {
    private static final int MOST_REPLAYS = 6;

    /** A character that is a coin's toss falls the same way in all of these once in 65,000 times. */
    private static final int MOST_SAMPLES = 16;

    /** A call takes longer when others come between its statements. A serial order is slowed too, before that counts against it. */
    private static final Duration SLOWER = Duration.ofMillis(1);

    private final RaceSpec spec;
    private final CallRunner runner;
    private final GeneratedValues generated;
    private final Unrepeatable words;
    private final Repeatability repeatability;
    private final TimeBudget clock;
    private final Notes notes;
    private SerialOrders serials;

    /** The first serial execution of all calls. */
    private @Nullable Trace cold;

    public RaceVerifier(
            RaceSpec spec,
            RaceDatabase database,
            CallRunner runner,
            GeneratedValues generated,
            TimeBudget clock,
            Notes notes) {
        this.spec = spec;
        this.runner = runner;
        this.generated = generated;
        this.words = new Unrepeatable(
                spec, new WarmUp(spec.calls().size(), database.snapshot().store(), notes), database.passwords());
        this.repeatability = new Repeatability(generated, words);
        this.clock = clock;
        this.notes = notes;
        this.serials = new SerialOrders(spec, runner, generated, repeatability, words.warmUp());
    }

    /** The search begins again, and the calls may be run otherwise. */
    public void forget() {
        serials = new SerialOrders(spec, runner, generated, repeatability, words.warmUp());
    }

    /** All calls one after the other, which has to end as it did before the application was warm. */
    public Trace serial() {
        Trace serial = serials.of(spec.all());
        Optional<String> excused = words.warmUp().excusedFor();
        if (cold != null
                && excused.isPresent()
                && repeatability
                        .learnFromOutcomes(cold, serial, delay -> runner.slowly(Turns.ofAll(spec), delay))
                        .isPresent()) {
            throw Unrepeatable.error(excused.get());
        }
        cold = requireNonNullElse(cold, serial);
        return serial;
    }

    /** Whether all calls, one after the other, end as they did in that execution. A second play shows what differs by chance. */
    public boolean endsSeriallyAs(Trace earlier) {
        BooleanSupplier same = () -> generated
                .compare(serials.of(spec.all()).observations(), earlier.observations())
                .same();
        if (!same.getAsBoolean()) {
            serials.runAgain(spec.all(), SLOWER);
        }
        return same.getAsBoolean();
    }

    public Trace alone(int call) {
        return serials.of(List.of(call));
    }

    /** Refuses a race that could prove nothing. */
    public void requireMeaning() {
        new Preconditions(spec, serials, words, notes).require();
    }

    /** For calls that hang even one after the other. */
    public Violation confirmHang(Trace serial) {
        clock.confirming(true);
        Trace again = runner.canRunAgain() ? runner.serially(true) : serial;
        repeatability.learn(serial, again, delay -> again).ifPresent(difference -> {
            throw Unrepeatable.error(difference);
        });
        return Violation.evidentIn(again, List.of()).orElseThrow();
    }

    /** For an order that went another way when it was played again. */
    public RaceException refusal(Interleaving.Divergence divergence) {
        return Unrepeatable.error(repeatability.inWords(divergence));
    }

    /** Only a violation that is wanted is worth confirming. */
    public Optional<Violation> verify(Runner.Execution<Trace> execution, Predicate<Violation> wanted) {
        Trace trace = execution.trace();
        words.warmUp().hear(trace);
        trace.serialOrder().ifPresent(order -> serials.remember(order, trace));
        if (violation(trace).filter(wanted).isEmpty()) {
            return Optional.empty();
        }
        clock.confirming(true);
        try {
            return confirm(execution);
        } finally {
            clock.confirming(false);
        }
    }

    private Optional<Violation> violation(Trace trace) {
        return new ViolationFinder(spec, serials, generated).in(trace);
    }

    private Optional<Violation> confirm(Runner.Execution<Trace> execution) {
        Trace trace = execution.trace();
        Function<Duration, Trace> atPace =
                delay -> runner.replay(execution, delay).trace();
        String difference = "";
        for (int replay = 0; replay < MOST_REPLAYS && runner.canRunAgain(); replay++) {
            Runner.Execution<Trace> again = runner.replay(execution, Duration.ZERO);
            Optional<String> other = again.order()
                    .divergence()
                    .map(repeatability::inWords)
                    .or(() -> repeatability.learn(trace, again.trace(), atPace))
                    .or(() -> Optional.of("its invariant was broken in one play, and held in the next.")
                            .filter(text -> trace.broken().isPresent()
                                    != again.trace().broken().isPresent()));
            if (other.isEmpty()) {
                learnMore(execution);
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
            throw Unrepeatable.error(difference + "\nThat order looked wrong in its first play: .only("
                    + OrderText.literal(spec, trace.order()) + ")");
        }
        return violation(trace);
    }

    /**
     * Plays the serial orders again. If the clock made the difference, as it can on a whole-second column, one of them now differs
     * from its own earlier execution, and that column is known for what it is. If chance made it, more samples show that.
     */
    private void learnMore(Runner.Execution<Trace> execution) {
        Trace trace = execution.trace();
        for (Difference from : violation(trace).map(Violation::differences).orElse(List.of())) {
            if (from.serial().hang().isEmpty()) {
                serials.runAgain(from.order(), SLOWER);
            }
        }
        for (int sample = 0;
                sample < MOST_SAMPLES
                        && generated.comparesCharactersOf(trace.observations())
                        && violation(trace)
                                .filter(found -> found.kind() == Violation.Kind.ANOMALY)
                                .isPresent();
                sample++) {
            Runner.Execution<Trace> again = runner.replay(execution, Duration.ZERO);
            if (again.order().divergence().isEmpty()) {
                generated.learn(trace.observations(), again.trace().observations());
            }
        }
    }
}
