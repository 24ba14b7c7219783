package dev.lockstep.testkit.internal.finding;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;

/** All that a report says of an order that goes wrong. Its trace has the calls' operations. */
public record RaceFinding(List<String> calls, Violation violation, Cause cause) {
    /** Equal for two findings that differ only in which call had which part. */
    public List<Object> key() {
        return List.of(
                violation.kind(),
                violation.harm(),
                cause.key(),
                violation.failed().stream()
                        .map(call -> trace().outcome(call).kindOfFailure())
                        .collect(toSet()));
    }

    public Trace trace() {
        return violation.trace();
    }

    public String name(int call) {
        return trace().workers().name(call);
    }
}
