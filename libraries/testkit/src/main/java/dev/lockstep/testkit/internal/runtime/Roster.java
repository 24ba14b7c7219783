package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.search.Position;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.stack.ThreadLook;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** The workers of one execution, by their numbers. A task that has not been given in it stands there as one that is done. */
final class Roster {
    final List<CallState> all = new CopyOnWriteArrayList<>();
    final Workers workers;

    Roster(RaceSpec spec, Chooser chooser) {
        this.workers = spec.workers();
        for (int call : spec.withThens(spec.all())) {
            join(call).phase = chooser.takes(call) ? CallState.Phase.UNSTARTED : CallState.Phase.DONE;
        }
    }

    CallState join(int worker) {
        while (all.size() <= worker) {
            CallState absent = new CallState(all.size());
            absent.phase = CallState.Phase.DONE;
            all.add(absent);
        }
        return all.get(worker);
    }

    List<Position> positions() {
        return all.stream().map(CallState::position).toList();
    }

    private Stream<CallState> unfinished() {
        return all.stream().filter(worker -> worker.phase != CallState.Phase.DONE);
    }

    /** Whether the calls and their tasks have ended, which leaves what runs after them. */
    boolean callsHaveEnded() {
        return unfinished().allMatch(worker -> workers.runsAfterwards(worker.index));
    }

    /** Whether another task of the same call has yet to end. */
    boolean hasTasksPending(CallState worker) {
        return unfinished()
                .anyMatch(other -> other != worker
                        && workers.isTask(other.index)
                        && workers.root(other.index) == workers.root(worker.index));
    }

    /** Whether more than one is under way, so that one can have to wait for another. */
    boolean isContended() {
        return unfinished()
                        .filter(worker -> worker.hasBegun() || workers.isTask(worker.index))
                        .count()
                > 1;
    }

    boolean anyIsVirtual() {
        return unfinished()
                .map(worker -> worker.acting)
                .anyMatch(thread -> thread != null && ThreadLook.isVirtual(thread));
    }
}
