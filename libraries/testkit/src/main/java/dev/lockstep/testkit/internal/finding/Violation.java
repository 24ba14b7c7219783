package dev.lockstep.testkit.internal.finding;

import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An execution that went wrong.
 *
 * @param kept the calls that did not end in a tolerated way, by their numbers, and what ran after them
 * @param failed those of them that threw what they throw in no serial order, and the tasks whose exceptions nobody caught
 * @param differences from the first few serial orders of the kept calls
 * @param repeated whether copies of one request left more than one of them does; the difference is then from that one
 */
public record Violation(
        Kind kind,
        Damage harm,
        Trace trace,
        List<Integer> kept,
        List<Integer> failed,
        List<Difference> differences,
        boolean repeated) {
    public enum Kind {
        HANG,
        INVARIANT,
        FAILURE,
        ANOMALY
    }

    /** From the worst down. */
    public enum Damage {
        DATA,
        ERROR,
        REPLY
    }

    /** The workers that failed, and the calls whose answer has a status of failure. */
    public List<Integer> stopped() {
        return Stream.concat(
                        failed.stream(),
                        trace.outcomes().keySet().stream()
                                .filter(call -> kept.contains(call)
                                        && trace.outcome(call).status() >= 400))
                .distinct()
                .toList();
    }

    /** A hang or a broken invariant needs no serial order to be held against. */
    public static Optional<Violation> evidentIn(Trace trace, List<Integer> kept) {
        return trace.hang()
                .map(hang -> Kind.HANG)
                .or(() -> trace.broken().map(broken -> Kind.INVARIANT))
                .map(kind -> new Violation(
                        kind,
                        kind == Kind.HANG ? Damage.ERROR : Damage.DATA,
                        trace,
                        kept,
                        List.of(),
                        List.of(),
                        false));
    }
}
