package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.ObservationReader;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds two plays of one order against each other. A verdict means nothing unless they differ in generated values only. */
public final class Repeatability {

    private static final String ADVICE =
            "\nSomething outside the database carries over from one order to the next, such as a cache"
                    + " (Hibernate's second-level cache too), a counter or a background thread. Reset it in .beforeEach(…), or switch it off.";

    private final RaceSpec spec;
    private final GeneratedValues generated;

    public Repeatability(RaceSpec spec, GeneratedValues generated) {
        this.spec = spec;
        this.generated = generated;
    }

    /** Learns what is generated, and tells how else the two differ, if they do. */
    Optional<String> learn(Trace first, Trace second) {
        for (int call : spec.all()) {
            List<Position> before = shapes(first, call);
            List<Position> now = shapes(second, call);
            int at = Arrays.mismatch(before.toArray(), now.toArray());
            if (at >= 0) {
                return Optional.of(inWords(call, before.get(at), now.get(at)));
            }
        }
        if (first.hang().isPresent() || second.hang().isPresent()) {
            return first.hang().isPresent() == second.hang().isPresent()
                    ? Optional.empty()
                    : Optional.of("it hung in one play and not in the other." + ADVICE);
        }
        for (int call : first.outcomes().keySet()) {
            if (!first.outcome(call).kindOfFailure().equals(second.outcome(call).kindOfFailure())) {
                return Optional.of(endings(call, first, second) + ADVICE);
            }
        }
        for (GeneratedValues.Unexplained varying : generated.learn(first.observations(), second.observations())) {
            ValuePath place = varying.place();
            if (place.source() instanceof Source.Call call && call.threw()) {
                generated.leaveOut(place);
            } else {
                String what = place.source() instanceof Source.Call call
                        ? endings(call.index(), first, second)
                        : ObservationReader.nameOf(place) + " ended with " + value(varying.first())
                                + " in one play, and with " + value(varying.second()) + " in the next.";
                return Optional.of(what + ADVICE + " If the value is random by design, leave it out with .ignore(\""
                        + ObservationReader.nameOf(place) + "\").");
            }
        }
        return generated.compare(first.observations(), second.observations()).differing().stream()
                .findFirst()
                .map(source -> (source instanceof Source.Call call
                                ? endings(call.index(), first, second)
                                : "the rows of " + source + " differed between two plays.")
                        + ADVICE);
    }

    private static String value(@Nullable String text) {
        return text == null ? "no such value" : text;
    }

    private String endings(int call, Trace first, Trace second) {
        return spec.name(call) + " " + first.outcome(call).inThePast() + " in one play, and "
                + second.outcome(call).inThePast() + " in the next.";
    }

    private static List<Position> shapes(Trace trace, int call) {
        return Stream.<Position>concat(
                        trace.sentBy(call).stream()
                                .map(step -> new Position.Before(step.sql().shape())),
                        Stream.of(Position.Phase.DONE))
                .toList();
    }

    public String inWords(Interleaving.Divergence divergence) {
        int call = Arrays.mismatch(
                divergence.expected().toArray(), divergence.found().toArray());
        return inWords(call, divergence.expected().get(call), divergence.found().get(call));
    }

    private String inWords(int call, Position before, Position now) {
        return "at the same point, " + spec.name(call) + "\n  in one play " + inWords(before) + "\n  and in another "
                + inWords(now) + ADVICE;
    }

    private static String inWords(Position position) {
        return position instanceof Position.Before before
                ? "sends " + before.operation()
                : switch ((Position.Phase) position) {
                    case UNSTARTED -> "has not begun";
                    case READY -> "goes on";
                    case WAITING -> "waits";
                    case DONE -> "has ended";
                };
    }

    void require(Trace first, Trace second) {
        learn(first, second).ifPresent(difference -> {
            throw error(difference);
        });
    }

    public static RaceException error(String difference) {
        return new RaceException("an order is unrepeatable: " + difference);
    }
}
