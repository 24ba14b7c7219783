package dev.lockstep.testkit.internal.spec;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** What a test has asked for. */
public record RaceSpec(
        DataSource dataSource,
        List<Call> calls,
        List<Callable<?>> beforeEach,
        List<Invariant> invariants,
        List<Class<? extends Throwable>> tolerated,
        List<Predicate<@Nullable Object>> toleratedResults,
        boolean once,
        List<String> ignored,
        List<String> idTables,
        Duration timeLimit,
        int maxPreemptions,
        long maxOrders,
        boolean everyOrder,
        @Nullable String only,
        @Nullable Account observer) {

    /** A call. If it has no value, only what it throws is compared. */
    public record Call(String name, Callable<? extends @Nullable Object> code, boolean hasValue) {}

    public record Invariant(String name, Callable<?> check) {}

    public record Account(String user, String password) {}

    public List<String> names() {
        return calls.stream().map(Call::name).toList();
    }

    public String name(int call) {
        return calls.get(call).name();
    }

    /** The calls' positions, in the order in which they were added. */
    public List<Integer> all() {
        return IntStream.range(0, calls.size()).boxed().toList();
    }

    public boolean bounded() {
        return only != null || maxPreemptions != Integer.MAX_VALUE || maxOrders != Long.MAX_VALUE;
    }
}
