package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.testkit.internal.trace.Trace;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;

/** Holds two executions of one order against each other. A verdict means nothing unless they differ in generated values only. */
final class Repeatability {
    /** How long to hold up each operation, and then to pause: first to show fractions of a second, and then whole ones. */
    private record Probe(Duration delay, Duration pause) {}

    private static final List<Probe> PROBES = List.of(
            new Probe(Duration.ofMillis(25), Duration.ofMillis(300)),
            new Probe(Duration.ofMillis(100), Duration.ofMillis(2_500)));

    private final GeneratedValues generated;
    private final Unrepeatable words;

    Repeatability(GeneratedValues generated, Unrepeatable words) {

        this.generated = generated;
        this.words = words;
    }

    /**
     * Learns what is generated, and tells how else the two differ, if they do.
     *
     * @param again runs that order once more, with each operation held up so long
     */
    Optional<String> learn(Trace first, Trace second, Function<Duration, Trace> again) {
        // A loop with no end is cut off wherever it happens to be.
        boolean loops = Stream.of(first, second)
                .allMatch(trace ->
                        trace.hang().filter(hang -> !hang.loops().isEmpty()).isPresent());
        for (int call : loops
                ? List.<Integer>of()
                : Stream.concat(first.active().stream(), second.active().stream())
                        .distinct()
                        .toList()) {
            List<Position> before = shapes(first, call);
            List<Position> now = shapes(second, call);
            int at = Arrays.mismatch(before.toArray(), now.toArray());
            if (at >= 0) {
                return Optional.of(words.warmUp()
                        .excuse(
                                before.get(at),
                                words.inPositions(call, before.get(at), now.get(at), List.of(first, second))));
            }
        }
        return learnFromOutcomes(first, second, again);
    }

    Optional<String> learnFromOutcomes(Trace first, Trace second, Function<Duration, Trace> again) {
        if (first.hang().isPresent() || second.hang().isPresent()) {
            return Optional.of(
                            "it hung in one play and not in the other, so a call waits for something outside the race.")
                    .filter(text -> first.hang().isPresent() != second.hang().isPresent());
        }
        for (int call : Stream.concat(
                        first.outcomes().keySet().stream(),
                        first.tasks().keySet().stream().filter(second.tasks()::containsKey))
                .toList()) {
            // Which error a dead connection gives first can depend on the network.
            boolean alike = first.fates().wasStruck(first.workers().root(call))
                    ? first.outcome(call).isError() == second.outcome(call).isError()
                    : first.outcome(call)
                            .kindOfFailure()
                            .equals(second.outcome(call).kindOfFailure());
            if (!alike || first.outcome(call).status() != second.outcome(call).status()) {
                return Optional.of(words.inOutcome(call, first, second));
            }
        }
        List<GeneratedValues.Unexplained> varying = generated.learn(first.observations(), second.observations());
        for (Probe probe : PROBES) {
            if (varying.stream().anyMatch(GeneratedValues.Unexplained::isNumber)) {
                generated.learnPace(paces(probe, again), probe.delay);
                varying = generated.learn(first.observations(), second.observations());
            }
        }
        return varying.stream()
                .findFirst()
                .map(value -> words.inValue(value, first, second))
                .or(() -> generated.compare(first.observations(), second.observations()).differing().stream()
                        .findFirst()
                        .map(source -> source instanceof Source.Call call
                                ? words.inOutcome(call.index(), first, second)
                                : source instanceof Source.Irreversible || source instanceof Source.Tasks
                                        ? Unrepeatable.outsideRows(source, "differed between two plays")
                                        : "the rows of " + source + " differed between two plays.\n"
                                                + words.inTable(source.toString(), "", first, second)));
    }

    private static List<Observations> paces(Probe probe, Function<Duration, Trace> again) {
        Trace quick = again.apply(Duration.ZERO);
        Trace slow = again.apply(probe.delay);
        for (long end = System.nanoTime() + probe.pause.toNanos();
                end - System.nanoTime() > 0 && !Thread.currentThread().isInterrupted(); ) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
        return Stream.of(quick, slow, again.apply(Duration.ZERO), again.apply(Duration.ZERO))
                .map(Trace::observations)
                .toList();
    }

    private static List<Position> shapes(Trace trace, int call) {
        return Stream.<Position>concat(
                        trace.events().stream()
                                .filter(step -> step.call() == call)
                                .flatMap(step -> step.shape().stream())
                                .map(Position.Before::new),
                        Stream.of(Position.Phase.DONE))
                .toList();
    }

    String inWords(Interleaving.Divergence divergence) {
        int call = 0;
        while (call + 1
                        < Math.max(
                                divergence.expected().size(), divergence.found().size())
                && at(divergence.expected(), call).equals(at(divergence.found(), call))) {
            call++;
        }
        Position before = at(divergence.expected(), call);
        return words.warmUp().excuse(before, words.inPositions(call, before, at(divergence.found(), call), List.of()));
    }

    /** A task that has not been given has no place in the list. */
    private static Position at(List<Position> positions, int worker) {
        return worker < positions.size() ? positions.get(worker) : Position.Phase.DONE;
    }
}
