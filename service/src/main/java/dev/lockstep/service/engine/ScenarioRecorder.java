package dev.lockstep.service.engine;

import dev.lockstep.core.text.Text;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Moment;
import dev.lockstep.result.StepResult;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The record of one play as it goes. */
final class ScenarioRecorder {
    private final Plan plan;
    private final Instant start = Instant.now();
    private final Map<Integer, StepTrace> traces = new TreeMap<>();
    private final List<ScenarioTrace.Transaction> transactions = new ArrayList<>();
    private final List<Moment> timeline = new ArrayList<>();
    private final List<ScenarioTrace.Slice> slices = new ArrayList<>();
    private final Set<String> races = new LinkedHashSet<>();

    /** For each step that stands before a statement, how many moves had been made when it came there. */
    private final Map<StepTrace, Long> stoppedAt = new HashMap<>();

    private long moves;

    ScenarioRecorder(Plan plan) {
        this.plan = plan;
    }

    StepTrace begin(int step) {
        StepTrace trace = new StepTrace(step, plan.steps().get(step));
        traces.put(step, trace);
        slice(trace);
        return trace;
    }

    private void slice(StepTrace trace) {
        slices.add(trace.newSlice());
    }

    void moved() {
        moves++;
    }

    void queued(int step) {
        note(new StepTrace(step, plan.steps().get(step)), Moment.Event.QUEUED);
    }

    void waits(StepTrace trace) {
        trace.waited = true;
        trace.releasedBy = null;
        note(trace, Moment.Event.WAITS);
    }

    /**
     * A step's wait is over, after the other step's move.
     *
     * @param waiting all that were waiting before that move. One that waits still may have been freed, and lost again
     */
    void freed(StepTrace trace, @Nullable StepTrace by, List<StepTrace> waiting) {
        if (trace.releasedBy == null && by != null && by != trace && isWritten(by)) {
            trace.releasedBy = by.index + 1;
        }
        if (waiting.size() > 1 && waiting.contains(trace) && !trace.failedWith(FailureKind.LOCK_TIMEOUT)) {
            races.add("Steps "
                    + Text.list(waiting.stream()
                            .map(step -> step.index + 1)
                            .sorted()
                            .map(String::valueOf)
                            .toList())
                    + " were waiting at once when locks came free. Statements that are freed together race inside the server, so"
                    + " this same order can end in another way.");
        }
    }

    boolean leftToChance() {
        return !races.isEmpty();
    }

    void stops(StepTrace trace) {
        stoppedAt.put(trace, moves);
        note(trace, Moment.Event.STOPS);
    }

    /** If nobody has moved since it stopped, the stop has changed nothing, and a file needs none there. */
    void goesOn(StepTrace trace) {
        if (!Objects.equals(stoppedAt.remove(trace), moves)) {
            slices.removeIf(slice -> slice.step() == trace.index && slice.statements() == 0);
            slice(trace);
        }
    }

    /** A {@code resume} has come up. It shows as the step that goes on, if there is one. */
    void resumeTaken(int step, boolean anyStopped) {
        StepTrace trace = new StepTrace(step, plan.steps().get(step));
        trace.status = anyStopped ? StepResult.Status.DONE : StepResult.Status.SKIPPED;
        traces.put(step, trace);
        if (!anyStopped) {
            note(trace, Moment.Event.ENDS);
        }
    }

    void ended(StepTrace trace) {
        if (trace.failedWith(FailureKind.LOCK_TIMEOUT)) {
            trace.releasedBy = null;
        }
        note(trace, Moment.Event.ENDS);
    }

    void ended(ScenarioTrace.Transaction transaction) {
        transactions.add(transaction);
    }

    /** The play, with no final rows yet. */
    ScenarioTrace play() {
        return new ScenarioTrace(
                traces,
                transactions,
                timeline,
                slices,
                List.copyOf(races),
                ScenarioTrace.Aftermath.NONE,
                start,
                Instant.now());
    }

    private void note(StepTrace trace, Moment.Event event) {
        // Lockstep's own rollback is worth a line only if there was something to roll back.
        if (isWritten(trace) || trace.done()) {
            timeline.add(new Moment(
                    trace.step.tx(),
                    isWritten(trace) ? trace.index + 1 : null,
                    event,
                    trace.sent.size(),
                    event == Moment.Event.WAITS ? trace.lock : null));
        }
    }

    private boolean isWritten(StepTrace trace) {
        return trace.index < plan.scenario().steps().size();
    }
}
