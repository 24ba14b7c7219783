package dev.lockstep.testkit.internal.verify;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;

/** Refuses a race whose calls, run one after the other, show that it could prove nothing. */
public record Preconditions(RaceSpec spec, RaceVerifier verifier, Notes notes) {
    public void require() {
        Trace serial = verifier.serial(spec.all());
        if (serial.hang().isPresent()) {
            return;
        }
        if (spec.all().stream().allMatch(call -> serial.failure(call).isPresent())
                && spec.all().stream()
                        .allMatch(call -> alone(call).failure(call).isPresent())) {
            throw new RaceException(
                    "every call throws even when it runs alone, so the race proves nothing:"
                            + spec.all().stream()
                                    .map(call -> "\n  " + spec.name(call) + " "
                                            + alone(call).outcome(call).inThePast())
                                    .collect(joining())
                            + "\nAre the rows that the calls need committed before the race?",
                    serial.failure(0).orElseThrow().thrown());
        }
        List<String> silent = spec.all().stream()
                .filter(call -> serial.sentBy(call).isEmpty()
                        && alone(call).sentBy(call).isEmpty())
                .map(spec::name)
                .toList();
        if (silent.size() == spec.calls().size()) {
            throw new RaceException(
                    "no statement came through Lockstep, so the race proves nothing: " + spec.name(0) + " "
                            + serial.outcome(0).inThePast()
                            + " without one. The calls have to reach the database in this JVM, through the data source of the race, and not from a cache.");
        }
        silent.forEach(name -> notes.add(name + " sent no statement through Lockstep, even when it ran alone."));
    }

    private Trace alone(int call) {
        return verifier.serial(List.of(call));
    }
}
