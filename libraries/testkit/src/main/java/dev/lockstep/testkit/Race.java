package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.RaceRunner;
import dev.lockstep.testkit.internal.jdbc.WatchedDataSource;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.outside.WatchedExecutor;
import dev.lockstep.testkit.internal.outside.WatchedState;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * Plays the orders in which the SQL statements of some calls can interleave, and finds the simplest that goes wrong.
 *
 * <pre>{@code
 * Race.on(dataSource)
 *         .call("first", () -> shop.buy(7))
 *         .call("second", () -> shop.buy(7))
 *         .check();
 * }</pre>
 *
 * <p>The rows that the database holds when the race begins are the start of every order, and are back when it ends.
 * Lockstep takes back what the race wrote, and nothing else. The calls really write, so <strong>use it on test databases only</strong>.
 */
public final class Race {
    private static final int MOST_CALLS = 8;

    /** Code that returns nothing. */
    @FunctionalInterface
    public interface Action {
        void run() throws Exception;
    }

    private final DataSource dataSource;
    private final List<RaceSpec.Call> calls = new ArrayList<>();
    private final List<RaceSpec.Call> afterwards = new ArrayList<>();
    private final List<String> repeatable = new ArrayList<>();
    private final List<Callable<?>> beforeEach = new ArrayList<>();
    private final List<RaceSpec.Invariant> invariants = new ArrayList<>();
    private final List<Predicate<Throwable>> tolerated = new ArrayList<>();
    private final List<Predicate<@Nullable Object>> toleratedResults = new ArrayList<>();
    private final List<String> ignored = new ArrayList<>();
    private final List<String> idTables = new ArrayList<>();
    private Duration timeLimit = Duration.ofSeconds(60);
    private int maxPreemptions = Integer.MAX_VALUE;
    private long maxOrders = Long.MAX_VALUE;
    private boolean everyOrder;
    private boolean once;
    private final Set<FaultKind> faults = EnumSet.noneOf(FaultKind.class);
    private int maxFaults;
    private boolean retry;
    private @Nullable String only;
    private RaceSpec.@Nullable Account observer;

    private Race(DataSource dataSource) {
        this.dataSource = dataSource;
    }

    /** A race on the application's data source, whose connections must come through {@link LockstepDriver} or {@link #watch}. */
    public static Race on(DataSource dataSource) {
        return new Race(requireNonNull(dataSource, "dataSource is null"));
    }

    /** Does for a data source what {@link LockstepDriver} does for a URL. The application has to use the one returned. */
    public static DataSource watch(DataSource dataSource) {
        return WatchedDataSource.around(requireNonNull(dataSource, "dataSource is null"));
    }

    /**
     * An executor whose tasks are part of the race: each is scheduled as a call is, on this executor's own threads. The application
     * has to use the one returned. Outside a race it passes everything straight on.
     */
    public static Executor watch(Executor executor) {
        return WatchedExecutor.around(requireNonNull(executor, "executor is null"));
    }

    /** As {@link #watch(Executor)}. */
    public static ExecutorService watch(ExecutorService executor) {
        return (ExecutorService) watch((Executor) executor);
    }

    /** As {@link #watch(Executor)}. The delay of a call's task is not waited out, and a periodic job rests during a race. */
    public static ScheduledExecutorService watch(ScheduledExecutorService executor) {
        return (ScheduledExecutorService) watch((Executor) executor);
    }

    /**
     * A proxy for something that calls share, such as a cache or a queue. A call can lose its turn before each method. What it holds
     * is not judged: read that in {@link #then}, and empty it in {@link #beforeEach}.
     *
     * @param type an interface
     */
    public static <T> T watch(Class<T> type, T target) {
        requireNonNull(target, "target is null");
        if (type == DataSource.class) {
            return type.cast(watch((DataSource) target));
        }
        return List.of(Executor.class, ExecutorService.class, ScheduledExecutorService.class)
                        .contains(type)
                ? type.cast(watch((Executor) target))
                : WatchedState.around(type, target);
    }

    /**
     * Says that something irreversible has happened, such as a charge or a mail. Call it from a fake, or from a mock's answer.
     * Effects are compared as rows are, in any order. Outside a race this does nothing.
     */
    public static void effect(String name, @Nullable Object @Nullable ... values) {
        require(!name.isBlank(), "an effect needs a name");
        OperationSink.sendEffect(name, values == null ? Collections.singletonList(null) : Arrays.asList(values));
    }

    /** Adds a call. What it returns or throws is compared. A race has two to eight, or one with tasks or faults. */
    public Race call(String name, Callable<?> call) {
        return add(new RaceSpec.Call(name, requireNonNull(call, "call is null"), true));
    }

    /** Adds a call that returns nothing. */
    public Race run(String name, Action action) {
        return add(new RaceSpec.Call(name, returningNull(action), false));
    }

    private static Callable<@Nullable Void> returningNull(Action action) {
        requireNonNull(action, "action is null");
        return () -> {
            action.run();
            return null;
        };
    }

    private Race add(RaceSpec.Call call) {
        requireNew(call.name());
        require(calls.size() < MOST_CALLS, "a race has eight calls at most");
        calls.add(call);
        return this;
    }

    private void requireNew(String name) {
        require(!name.isBlank(), "a call needs a name");
        require(
                Stream.concat(calls.stream(), afterwards.stream())
                        .noneMatch(other -> other.name().equals(name)),
                "two calls are named '" + name + "'");
    }

    /** Runs alone after all calls and their tasks, in serial orders too, and is judged as a call is. It is for a later read, or an outbox's relay. */
    public Race then(String name, Callable<?> call) {
        requireNew(name);
        afterwards.add(new RaceSpec.Call(name, requireNonNull(call, "call is null"), true));
        return this;
    }

    /** These effects may repeat with the same values, as a message may whose receiver drops copies. */
    public Race atLeastOnce(String... effects) {
        repeatable.addAll(List.of(effects));
        return this;
    }

    /** Runs before each order, when the rows are back: for state outside the database, such as a cache. */
    public Race beforeEach(Action action) {
        beforeEach.add(returningNull(action));
        return this;
    }

    /** Runs after each order. The invariant is broken if the action throws. */
    public Race invariant(String name, Action action) {
        invariants.add(new RaceSpec.Invariant(name, returningNull(action)));
        return this;
    }

    /** A call may fail with one of these in its cause chain. It must then have left nothing behind. */
    @SafeVarargs
    public final Race tolerate(Class<? extends Throwable>... types) {
        for (Class<? extends Throwable> type : types) {
            tolerated.add(requireNonNull(type, "a type is null")::isInstance);
        }
        return this;
    }

    /**
     * The same for an {@link SQLException} with one of these SQL states, such as {@code "40001"}. Where a server gives one state
     * to many errors, add its own code, as in {@code "23000/1062"}.
     */
    public Race tolerate(String sqlState, String... others) {
        Stream.concat(Stream.of(sqlState), Stream.of(others)).forEach(state -> {
            require(
                    state.matches("[0-9A-Z]{5}(/[1-9]\\d*)?"),
                    "'" + state
                            + "' is no SQL state. Give its five digits and capitals, as in \"40001\", or those and the server's code, as in \"23000/1062\"");
            tolerated.add(link -> link instanceof SQLException error
                    && (state.equals(error.getSQLState())
                            || state.equals(error.getSQLState() + "/" + error.getErrorCode())));
        });
        return this;
    }

    /**
     * A call may return a value that this accepts, such as "busy" or a response with status 409. It must then have left nothing
     * behind. A value of another type than the predicate takes is not accepted.
     */
    @SuppressWarnings("unchecked") // A wrong type ends in a ClassCastException, which counts as a no.
    public <T> Race tolerateResult(Predicate<T> accepted) {
        toleratedResults.add((Predicate<@Nullable Object>) requireNonNull(accepted, "the predicate is null"));
        return this;
    }

    /** The calls are copies of one request, as after a double click: together they must leave the rows that one of them leaves alone. */
    public Race once() {
        once = true;
        return this;
    }

    /**
     * Also plays each order with one fault of these kinds, or with no argument of any kind. A call that a fault strikes has to have
     * happened exactly once if it returns, and wholly or not at all if it throws or crashes.
     */
    public Race faults(Fault... kinds) {
        for (Fault kind : kinds.length == 0 ? Fault.values() : kinds) {
            faults.add(FaultKind.valueOf(requireNonNull(kind, "a fault is null").name()));
        }
        return this;
    }

    /** Allows this many {@link #faults} in one order. */
    public Race maxFaults(int most) {
        require(most > 0, "give 1 or more faults");
        maxFaults = most;
        return this;
    }

    /**
     * A call that a fault has ended is made again, as a client or a broker would. It then has to have happened exactly once. What the
     * retry returns is not compared.
     */
    public Race retry() {
        retry = true;
        return this;
    }

    /**
     * Leaves values out of the comparison. A name is a table, {@code table.column}, a call, {@code call.property}, an effect, {@code effect.property}, or
     * {@code *.name} for a column or property wherever it is. What the race writes to an ignored table is still put back, and other clients may write to it.
     */
    public Race ignore(String... names) {
        ignored.addAll(List.of(names));
        return this;
    }

    /**
     * Names a table from which the application's own code takes blocks of ids. It is neither put back nor compared, and
     * its statements are not scheduled. Hibernate's tables are recognised without this.
     */
    public Race idTable(String table) {
        idTables.add(requireNonNull(table, "table is null"));
        return this;
    }

    /** How long the search may take: 60 seconds unless set. This is no bound; {@link #check} fails if time runs out. */
    public Race timeLimit(Duration limit) {
        require(!limit.isNegative() && !limit.isZero(), "the time limit must be above 0");
        timeLimit = limit;
        return this;
    }

    /** A bound: only the orders in which a call is interrupted for another at most this often. Two is a good start. */
    public Race maxPreemptions(int preemptions) {
        require(preemptions > 0, "with no preemption the calls would not overlap: give 1 or more");
        maxPreemptions = preemptions;
        return this;
    }

    /** A bound: only this many orders, the simplest first. */
    public Race maxOrders(long orders) {
        require(orders > 0, "give 1 or more orders");
        maxOrders = orders;
        return this;
    }

    /**
     * Also plays the orders that the statements make equivalent to one that was played. Use it if the calls race for something
     * outside the database.
     */
    public Race everyOrder() {
        everyOrder = true;
        return this;
    }

    /** Plays just one order, as a finding's report gives it. The serial orders that judge it follow. */
    public Race only(String order) {
        only = requireNonNull(order, "order is null");
        return this;
    }

    /** A second account that asks the server who waits, for when the application's may not. */
    public Race observeAs(String user, String password) {
        observer = new RaceSpec.Account(
                requireNonNull(user, "user is null"), requireNonNull(password, "password is null"));
        return this;
    }

    /**
     * Searches until it has a finding that harms data, has covered every order, or meets a bound or the time limit.
     *
     * @throws IllegalStateException if the race can prove nothing; the message says why, and what to do
     */
    public Report explore() {
        if (calls.isEmpty()) {
            throw new RaceException(
                    "a race needs at least two calls, or one with a task or a fault, and this one has none");
        }
        if (faults.isEmpty() && (retry || maxFaults > 0)) {
            throw new RaceException(
                    (retry ? "retry()" : "maxFaults(…)") + " does nothing without faults. Add .faults().");
        }
        return new Report(RaceRunner.run(
                new RaceSpec(
                        dataSource,
                        List.copyOf(calls),
                        List.copyOf(afterwards),
                        new Workers(names(calls), names(afterwards)),
                        List.copyOf(beforeEach),
                        List.copyOf(invariants),
                        List.copyOf(tolerated),
                        List.copyOf(toleratedResults),
                        once,
                        new FaultPlan(List.copyOf(faults), Math.max(1, maxFaults), retry),
                        List.copyOf(repeatable),
                        List.copyOf(ignored),
                        List.copyOf(idTables),
                        timeLimit,
                        maxPreemptions,
                        maxOrders,
                        everyOrder,
                        only,
                        observer,
                        null),
                Screening.NONE));
    }

    /**
     * Explores, and passes only if nothing was found in all orders, or in all within a bound that was chosen. Then it
     * prints what it covered and what it left out.
     *
     * @throws AssertionError with the report otherwise
     * @throws IllegalStateException if the race can prove nothing
     */
    public void check() {
        Report report = explore();
        if (!report.passes()) {
            throw CallSite.trimmed(new AssertionError(report.toString()));
        }
        System.out.println(report);
    }

    private static List<String> names(List<RaceSpec.Call> calls) {
        return calls.stream().map(RaceSpec.Call::name).toList();
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
