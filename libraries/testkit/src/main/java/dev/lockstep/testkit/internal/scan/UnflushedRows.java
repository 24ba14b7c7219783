package dev.lockstep.testkit.internal.scan;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.testkit.internal.RaceRunner;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.RecordedDatabase;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Works out the rows that a test had made, where some were still in its persistence context. They are written in a race of their own, which takes them back. */
final class UnflushedRows {
    private UnflushedRows() {}

    static PastRows of(RecordedCall call, RecordedDatabase database, PastRows flushed, ScanOptions options) {
        AtomicReference<@Nullable PastRows> all = new AtomicReference<>();
        Callable<Boolean> flush = () -> {
            requireNonNull(call.unflushed).run();
            database.distrust();
            all.set(database.now());
            return true;
        };
        Screening onlyAlone = new Screening() {
            @Override
            public void admit(IntFunction<Trace> alone) {
                Trace trace = alone.apply(0);
                throw new Declined(
                        Declined.Why.ENDS_OTHERWISE,
                        trace.failure(0).map(CallOutcome::inThePast).orElse("hung"));
            }
        };
        try {
            var unused = RaceRunner.run(
                    RaceSpec.ofScan(
                            database.source,
                            List.of(new RaceSpec.Call("flush", flush, false)),
                            database.withoutIds(flushed),
                            FaultPlan.NONE,
                            options.timeLimit(),
                            options.observer()),
                    onlyAlone);
        } catch (Declined over) {
            if (all.get() == null) {
                throw new RaceException("its test had changed entities and not flushed them. Writing those "
                        + over.getMessage() + ". Flush in the test before the call.");
            }
        }
        return requireNonNull(all.get());
    }
}
