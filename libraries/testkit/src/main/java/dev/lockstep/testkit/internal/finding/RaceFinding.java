package dev.lockstep.testkit.internal.finding;

import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;

/** All that a report says of an order that goes wrong. Its trace has the calls' operations. */
public record RaceFinding(List<String> calls, Violation violation, Cause cause) {
    public Trace trace() {
        return violation.trace();
    }

    public String name(int call) {
        return calls.get(call);
    }
}
