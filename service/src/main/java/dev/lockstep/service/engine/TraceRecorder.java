package dev.lockstep.service.engine;

import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Moment;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The record of one play as it goes. */
final class TraceRecorder {
    private final Plan plan;
    private final Instant start = Instant.now();
    private final Map<Integer, StepTrace> traces = new TreeMap<>();
    private final List<Play.Transaction> transactions = new ArrayList<>();
    private final List<Moment> timeline = new ArrayList<>();

    TraceRecorder(Plan plan) {
        this.plan = plan;
    }

    StepTrace begin(int step) {
        StepTrace trace = new StepTrace(step, plan.steps().get(step));
        traces.put(step, trace);
        return trace;
    }

    void queued(int step) {
        note(new StepTrace(step, plan.steps().get(step)), Moment.Event.QUEUED);
    }

    void waits(StepTrace trace) {
        trace.waited = true;
        trace.releasedBy = null;
        note(trace, Moment.Event.WAITS);
    }

    /** A step's wait is over, after the other step's move. */
    void freed(StepTrace trace, @Nullable StepTrace by) {
        if (trace.releasedBy == null && by != null && by != trace && isWritten(by)) {
            trace.releasedBy = by.index + 1;
        }
    }

    void ended(StepTrace trace) {
        if (trace.failedWith(FailureKind.LOCK_TIMEOUT)) {
            trace.releasedBy = null;
        }
        note(trace, Moment.Event.ENDS);
    }

    void ended(Play.Transaction transaction) {
        transactions.add(transaction);
    }

    /** The play, with no final rows yet. */
    Play play() {
        return new Play(traces, transactions, timeline, Map.of(), List.of(), start, Instant.now());
    }

    private void note(StepTrace trace, Moment.Event event) {
        // Lockstep's own rollback is worth a line only if there was something to roll back.
        if (isWritten(trace) || trace.done()) {
            timeline.add(
                    new Moment(trace.step.tx(), isWritten(trace) ? trace.index + 1 : null, event, trace.sent.size()));
        }
    }

    private boolean isWritten(StepTrace trace) {
        return trace.index < plan.scenario().steps().size();
    }
}
