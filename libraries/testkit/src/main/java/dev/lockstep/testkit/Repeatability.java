package dev.lockstep.testkit;

import dev.lockstep.core.judge.GeneratedValues;
import dev.lockstep.core.judge.Place;
import dev.lockstep.core.search.Interleaving;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Holds two plays of one order against each other. A verdict means nothing unless they differ in generated values only. */
final class Repeatability {
    static final String UNSTARTED = "has not begun";
    static final String WAITING = "waits";
    static final String DONE = "has ended";

    private static final String ADVICE =
            "\nSomething outside the database carries over from one order to the next, such as a cache"
                    + " (Hibernate's second-level cache too), a counter or a background thread. Reset it in .beforeEach(…), or switch it off.";

    private final RaceContext race;
    private final GeneratedValues generated;

    Repeatability(RaceContext race, GeneratedValues generated) {
        this.race = race;
        this.generated = generated;
    }

    /** Learns what is generated, and tells how else the two differ, if they do. */
    Optional<String> learn(Trace first, Trace second) {
        for (int call : race.plan().all()) {
            List<String> before = shapes(first, call);
            List<String> now = shapes(second, call);
            int at = Arrays.mismatch(before.toArray(), now.toArray());
            if (at >= 0) {
                return Optional.of(inWords(
                        call, at < before.size() ? before.get(at) : DONE, at < now.size() ? now.get(at) : DONE));
            }
        }
        if (first.hang().isPresent() || second.hang().isPresent()) {
            return first.hang().isPresent() == second.hang().isPresent()
                    ? Optional.empty()
                    : Optional.of("it hung in one play and not in the other." + ADVICE);
        }
        for (int call : first.endings().keySet()) {
            if (!first.ending(call).kindOfFailure().equals(second.ending(call).kindOfFailure())) {
                return Optional.of(endings(call, first, second) + ADVICE);
            }
        }
        for (GeneratedValues.Unexplained varying : generated.learn(first.observations(), second.observations())) {
            Place place = varying.place();
            if (place.path().equals("(message)")) {
                generated.leaveOut(place);
            } else {
                String what = place.source() instanceof Facts.Call call
                        ? endings(call.index(), first, second)
                        : Facts.nameOf(place) + " ended with " + value(varying.first()) + " in one play, and with "
                                + value(varying.second()) + " in the next.";
                return Optional.of(what + ADVICE + " If the value is random by design, leave it out with .ignore(\""
                        + Facts.nameOf(place) + "\").");
            }
        }
        return generated.compare(first.observations(), second.observations()).differing().stream()
                .findFirst()
                .map(source -> (source instanceof Facts.Call call
                                ? endings(call.index(), first, second)
                                : "the rows of " + source + " differed between two plays.")
                        + ADVICE);
    }

    private static String value(@Nullable String text) {
        return text == null ? "no such value" : text;
    }

    private String endings(int call, Trace first, Trace second) {
        return race.plan().name(call) + " " + first.ending(call).inThePast() + " in one play, and "
                + second.ending(call).inThePast() + " in the next.";
    }

    private List<String> shapes(Trace trace, int call) {
        return trace.statementsOf(call).stream()
                .map(step -> race.shape(step.sql))
                .toList();
    }

    String inWords(Interleaving.Divergence divergence) {
        List<?> expected = (List<?>) divergence.expected();
        List<?> found = (List<?>) divergence.found();
        int call = Arrays.mismatch(expected.toArray(), found.toArray());
        return inWords(call, String.valueOf(expected.get(call)), String.valueOf(found.get(call)));
    }

    private String inWords(int call, String before, String now) {
        UnaryOperator<String> position =
                text -> List.of(UNSTARTED, WAITING, DONE).contains(text) ? text : "sends " + text;
        return "at the same point, " + race.plan().name(call) + "\n  in one play " + position.apply(before)
                + "\n  and in another " + position.apply(now) + ADVICE;
    }

    static RaceException error(String difference) {
        return new RaceException("an order is unrepeatable: " + difference);
    }
}
