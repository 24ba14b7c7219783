package dev.lockstep.testkit.internal.verify;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.List;
import java.util.Optional;

/** Refuses a race whose calls, run one after the other, show that it could prove nothing. */
record Preconditions(RaceSpec spec, SerialOrders serials, Unrepeatable words, Notes notes) {
    private static final int MOST_SHOWN = 12;

    void require() {
        Trace serial = serials.of(spec.all());
        if (serial.hang().isPresent()) {
            return;
        }
        if (spec.calls().size() == 1
                && serial.tasks().isEmpty()
                && !spec.faults().any()
                && !serial.outcome(0).isError()) {
            throw new RaceException("a race needs at least two calls, or one that gives a task to a watched executor. "
                    + spec.name(0) + " gives none. To cut one call short, add .faults().");
        }
        if (spec.all().stream().allMatch(call -> serial.outcome(call).isError())
                && spec.all().stream()
                        .allMatch(call -> alone(call).hang().isEmpty()
                                && alone(call).outcome(call).isError())) {
            throw new RaceException(
                    "every call " + (serial.failure(0).isPresent() ? "throws" : "fails")
                            + " even when it runs alone, so the race proves nothing:"
                            + spec.all().stream()
                                    .map(call -> "\n  " + spec.name(call) + " "
                                            + alone(call).outcome(call).inThePast())
                                    .collect(joining())
                            + statements(alone(0).sentBy(0)),
                    serial.failure(0).map(CallOutcome.Threw::thrown).orElse(null));
        }
        List<String> silent = spec.all().stream()
                .filter(call -> isSilent(serial, call) && isSilent(alone(call), call))
                .map(spec::name)
                .toList();
        if (serial.sent().findAny().isEmpty()
                && spec.all().stream()
                        .allMatch(call -> alone(call).sent().findAny().isEmpty())) {
            throw new RaceException(
                    "no statement came through Lockstep, so the race proves nothing: " + spec.name(0) + " "
                            + serial.outcome(0).inThePast()
                            + " without one. The calls have to reach the database in this JVM, through the data source of the race, and not from a cache.");
        }
        silent.forEach(name -> notes.add(name + " sent no statement through Lockstep, even when it ran alone."));
    }

    private boolean isSilent(Trace trace, int call) {
        return trace.events().stream()
                .noneMatch(step -> step.call() == call && step.shape().isPresent());
    }

    private Trace alone(int call) {
        return serials.of(List.of(call));
    }

    /** What the first call sent, and what its last statement says of the cause. */
    private String statements(List<TraceEvent.Sent> sent) {
        Optional<TraceEvent.Sent> last = sent.stream()
                .filter(step -> step.kind() == TraceEvent.Kind.STATEMENT)
                .reduce((earlier, later) -> later);
        if (last.isEmpty()) {
            return "\n" + spec.name(0) + " had sent no statement by then, so the cause is not in the database.";
        }
        String cause = "";
        if (last.get().reply().equals(new Reply.Changed(0))) {
            cause = "\nStep " + last.get().number()
                    + " matches no row, with no other call running. If it checks a version, look for a clock that is finer than"
                    + " its column, a column that the server updates by itself, or a version that is NULL.";
        } else if (last.get().reply() instanceof Reply.SeenRows seen && seen.count() == 0) {
            cause = "\nStep " + last.get().number()
                    + " finds no row. Are the rows that the calls need committed before the race?";
        }
        return "\nAlone, " + spec.name(0) + " sent:"
                + sent.stream()
                        .skip(Math.max(0, sent.size() - MOST_SHOWN))
                        .map(step -> "\n  " + step.number() + " " + words.text(step)
                                + (step.reply() instanceof Reply.Other ? "" : "\n      " + words.answer(step)))
                        .collect(joining())
                + cause;
    }
}
