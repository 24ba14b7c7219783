package dev.lockstep.testkit.internal.trace;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.Workers;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the faults of an execution have made of its calls, and so what each call owes. */
public final class Fates {
    private final Set<Integer> struck = new HashSet<>();
    private final Set<Integer> retried = new HashSet<>();
    private final Map<Integer, CallOutcome> outcomes;

    public Fates(Workers workers, List<TraceEvent> events, Map<Integer, CallOutcome> outcomes) {
        this.outcomes = outcomes;
        for (TraceEvent event : events) {
            if (event instanceof TraceEvent.Struck) {
                struck.add(workers.root(event.call()));
            } else if (event instanceof TraceEvent.Retry) {
                retried.add(event.call());
            }
        }
    }

    /** Whether a fault has struck the call, or one of its tasks. */
    public boolean wasStruck(int call) {
        return struck.contains(call);
    }

    public boolean wasRetried(int call) {
        return retried.contains(call);
    }

    /** Whether what the call gave is held against what it gives in a serial order. */
    public boolean isCompared(int call) {
        CallOutcome outcome = outcomes.get(call);
        return !wasStruck(call) || !(wasRetried(call) || outcome == null || outcome.isError());
    }

    /** Whether it may have happened wholly or not at all. A retry has that choice only if it ends in a tolerated way. */
    public boolean isOpen(int call, RaceSpec spec) {
        return !isCompared(call)
                && (!wasRetried(call) || requireNonNull(outcomes.get(call)).isTolerated(spec));
    }
}
