package dev.lockstep.testkit.internal.scan;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.testkit.internal.RaceRunner;
import dev.lockstep.testkit.internal.outside.Application;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.RecordedDatabase;
import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.report.ReportText;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A race that a scan puts together.
 *
 * @param calls each with the way in which it is made
 * @param rows those that it starts from
 */
record ScanRace(List<Entrant> calls, RecordedDatabase database, PastRows rows, boolean faults) {
    record Entrant(RecordedCall recorded, Replay replay) {
        String name() {
            return recorded.made().name();
        }
    }

    List<String> names() {
        return calls.stream().map(Entrant::name).toList();
    }

    /** Two calls of one race cannot have one name. */
    String lane(int call) {
        return Set.copyOf(names()).size() == calls.size() ? calls.get(call).name() : call == 0 ? "first" : "second";
    }

    /** The latest call has the most of what its test arranged. */
    RecordedCall latest() {
        return calls.get(calls.size() - 1).recorded;
    }

    /** The tables to which the test of the latest call had changes pending, if the race starts from the rows before that call. */
    Set<String> flushedTables() {
        return rows.differingFrom(latest().rows.getOrDefault(database, rows));
    }

    ReportText run(ScanOptions options, Screening screening) {
        Application arrangements = new Application() {
            @Override
            public boolean watch(Consumer<Runnable> undo, Consumer<String> notes) {
                return false;
            }

            @Override
            public void emptyCaches() {
                latest().surroundings.forEach(Surroundings::restore);
            }
        };
        Map<RecordedCall, Callable<@Nullable Object>> code = new HashMap<>();
        calls.forEach(call -> code.putIfAbsent(call.recorded, call.replay::call));
        // The mocks have to be in their places when the race looks for them.
        arrangements.emptyCaches();
        Application.RUNNING.add(arrangements);
        try {
            return RaceRunner.run(
                    RaceSpec.ofScan(
                            database.source,
                            IntStream.range(0, calls.size())
                                    .mapToObj(call -> new RaceSpec.Call(
                                            lane(call),
                                            requireNonNull(code.get(calls.get(call).recorded)),
                                            calls.get(call).replay.hasValue()))
                                    .toList(),
                            database.withoutIds(rows),
                            faults ? new FaultPlan(List.of(FaultKind.values()), 1, false) : FaultPlan.NONE,
                            options.timeLimit(),
                            options.observer()),
                    screening);
        } finally {
            Application.RUNNING.remove(arrangements);
        }
    }
}
