package dev.lockstep.testkit;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** What a test has asked for. */
final class RacePlan {
    /** A call. If it has no value, only what it throws is compared. */
    record Call(String name, Callable<? extends @Nullable Object> code, boolean hasValue) {}

    record Invariant(String name, Race.Action check) {}

    record Account(String user, String password) {}

    final DataSource dataSource;
    final List<Call> calls = new ArrayList<>();
    final List<Race.Action> beforeEach = new ArrayList<>();
    final List<Invariant> invariants = new ArrayList<>();
    final List<Class<? extends Throwable>> tolerated = new ArrayList<>();
    final List<String> ignored = new ArrayList<>();
    final List<String> idTables = new ArrayList<>();
    Duration timeLimit = Duration.ofSeconds(60);
    int maxPreemptions = Integer.MAX_VALUE;
    long maxOrders = Long.MAX_VALUE;
    boolean everyOrder;

    @Nullable
    String only;

    @Nullable
    Account observer;

    RacePlan(DataSource dataSource) {
        this.dataSource = dataSource;
    }

    List<String> names() {
        return calls.stream().map(Call::name).toList();
    }

    String name(int call) {
        return calls.get(call).name();
    }

    /** The calls' positions, in the order in which they were added. */
    List<Integer> all() {
        return IntStream.range(0, calls.size()).boxed().toList();
    }

    boolean bounded() {
        return only != null || maxPreemptions != Integer.MAX_VALUE || maxOrders != Long.MAX_VALUE;
    }
}
