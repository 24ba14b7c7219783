package dev.lockstep.testkit.internal.verify;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.Restart;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Excuses a statement that an application sends on its first call only, such as one that makes sure of a row. It has to be of no
 * consequence: it read nothing that the calls change, and whatever it wrote, the calls end as well without it.
 */
final class WarmUp {
    private final int calls;
    private final TableStore store;
    private final Notes notes;
    private final Map<String, TraceEvent.Sent> byShape = new HashMap<>();
    private final Set<String> ofColdRun = new HashSet<>();
    private final Set<String> changing = new HashSet<>();
    private final Set<String> changedTables = new HashSet<>();
    private final Map<String, Integer> excused = new HashMap<>();

    private Optional<String> lastExcused = Optional.empty();

    WarmUp(int calls, TableStore store, Notes notes) {
        this.calls = calls;
        this.store = store;
        this.notes = notes;
    }

    void hear(Trace trace) {
        if (byShape.isEmpty()) {
            trace.sent().forEach(step -> ofColdRun.add(step.sql().shape()));
        }
        trace.sent().forEach(step -> {
            byShape.put(step.sql().shape(), step);
            if (step.mayHaveChanged()) {
                changing.add(step.sql().shape());
                changedTables.addAll(step.footprint().tables());
            }
        });
    }

    Optional<TraceEvent.Sent> stepAt(Position position) {
        return position instanceof Position.Before before
                ? Optional.ofNullable(byShape.get(before.operation()))
                : Optional.empty();
    }

    boolean hasChangedRows(TraceEvent.Sent step) {
        return changing.contains(step.sql().shape());
    }

    /** The difference that was excused last, in words. It stands if the calls turn out to end otherwise now. */
    Optional<String> excusedFor() {
        return lastExcused;
    }

    /** An earlier execution stood there, and a later one did not. If that can be excused, the search begins again; if not, this gives the words back. */
    String excuse(Position vanished, String difference) {
        Optional<TraceEvent.Sent> step = stepAt(vanished)
                .filter(sent -> sent.kind() == TraceEvent.Kind.STATEMENT
                        && (!hasChangedRows(sent)
                                || ofColdRun.contains(sent.sql().shape())))
                .filter(sent -> sent.footprint().writes()
                        || Footprint.named(sent.sql(), store).stream()
                                .map(Table::name)
                                .noneMatch(changedTables::contains));
        if (step.isPresent() && excused.merge(step.get().sql().shape(), 1, Integer::sum) <= calls) {
            notes.add(
                    "This is sent on a first call only, and was not raced; to race it, reset what remembers it in .beforeEach(…): "
                            + step.get().sql().shape());
            lastExcused = Optional.of(difference);
            throw new Restart();
        }
        return difference;
    }
}
