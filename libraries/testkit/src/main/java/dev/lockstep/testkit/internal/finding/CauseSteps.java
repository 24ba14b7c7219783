package dev.lockstep.testkit.internal.finding;

import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.List;
import java.util.stream.Stream;

/** The steps of one worker that a finding's cause lies in, in their order. */
public final class CauseSteps {
    private CauseSteps() {}

    /** Empty if no step is known to be at fault. */
    public static List<TraceEvent> of(RaceFinding finding) {
        List<TraceEvent> cited = finding.cause().steps();
        return cited.isEmpty() ? stopped(finding.trace()) : cited;
    }

    /** The first statement that failed, or found no row to change, or waits for ever; after the one before it. */
    private static List<TraceEvent> stopped(Trace trace) {
        return Stream.of(
                        trace.sent().filter(step -> step.failure().isPresent()),
                        trace.sent().filter(step -> step.reply().equals(new Reply.Changed(0))),
                        trace.sent()
                                .filter(step -> trace.hang().isPresent()
                                        && step.waited().isPresent()))
                .flatMap(steps -> steps)
                .findFirst()
                .map(step -> {
                    List<TraceEvent.Sent> own = trace.sentBy(step.call());
                    return List.<TraceEvent>copyOf(
                            own.subList(Math.max(0, own.indexOf(step) - 1), own.indexOf(step) + 1));
                })
                .orElse(List.of());
    }
}
