package dev.lockstep.testkit.internal.spec;

import dev.lockstep.core.snapshot.PastRows;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * What a test has asked for.
 *
 * @param recorded in a scan, the rows to race on in the place of those that are there
 */
public record RaceSpec(
        DataSource dataSource,
        List<Call> calls,
        List<Call> afterwards,
        Workers workers,
        List<Callable<?>> beforeEach,
        List<Invariant> invariants,
        List<Predicate<Throwable>> tolerated,
        List<Predicate<@Nullable Object>> toleratedResults,
        boolean once,
        FaultPlan faults,
        List<String> repeatable,
        List<String> ignored,
        List<String> idTables,
        Duration timeLimit,
        int maxPreemptions,
        long maxOrders,
        boolean everyOrder,
        @Nullable String only,
        @Nullable Account observer,
        @Nullable PastRows recorded) {

    /** A race that a scan has put together, on the rows that it has recorded. */
    public static RaceSpec ofScan(
            DataSource dataSource,
            List<Call> calls,
            PastRows rows,
            FaultPlan faults,
            Duration timeLimit,
            @Nullable Account observer) {
        return new RaceSpec(
                dataSource,
                calls,
                List.of(),
                new Workers(calls.stream().map(Call::name).toList(), List.of()),
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                false,
                faults,
                List.of(),
                List.of(),
                List.of(),
                timeLimit,
                Integer.MAX_VALUE,
                Long.MAX_VALUE,
                false,
                null,
                observer,
                rows);
    }

    /** A call. If it has no value, only what it throws is compared. */
    public record Call(String name, Callable<? extends @Nullable Object> code, boolean hasValue) {}

    public record Invariant(String name, Callable<?> check) {}

    public record Account(String user, String password) {}

    public List<String> names() {
        return calls.stream().map(Call::name).toList();
    }

    public String name(int worker) {
        return workers.name(worker);
    }

    /** A call, or a {@code then}. */
    public Call call(int worker) {
        return worker < calls.size() ? calls.get(worker) : afterwards.get(worker - calls.size());
    }

    /** The numbers of what runs after the calls. */
    public List<Integer> thens() {
        return IntStream.range(calls.size(), calls.size() + afterwards.size())
                .boxed()
                .toList();
    }

    /** These calls, followed by what runs after them. */
    public List<Integer> withThens(List<Integer> some) {
        return Stream.concat(some.stream(), thens().stream()).toList();
    }

    /** The calls' positions, in the order in which they were added. */
    public List<Integer> all() {
        return IntStream.range(0, calls.size()).boxed().toList();
    }

    /** Whether a scan races one call against itself. An order that the second starts is then the mirror image of one that the first does. */
    public boolean isSymmetric() {
        return recorded != null && calls.size() == 2 && calls.get(0).code.equals(calls.get(1).code);
    }

    public boolean bounded() {
        return only != null || maxPreemptions != Integer.MAX_VALUE || maxOrders != Long.MAX_VALUE;
    }
}
