package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * While a race runs, every statement of the JVM comes here, and is found an owner: a call, the test itself, a pool, a test
 * that runs beside it, or a background thread.
 */
final class StatementRouter implements AutoCloseable {
    private static final int MOST_ROWS = 100_000;
    private static final int MOST_REMEMBERED = 5_000;

    private static volatile @Nullable StatementRouter current;

    /** Whether a statement is one of the application's, or housekeeping that only some plays happen to do. */
    private enum Role {
        APPLICATION,
        POOL,
        ID_GENERATOR
    }

    private final RaceDatabase database;
    private final Notes notes;
    private final Thread raceThread = Thread.currentThread();
    private final CountDownLatch over = new CountDownLatch(1);
    private final CompletableFuture<Snapshot> snapshot = new CompletableFuture<>();
    private final Map<String, Role> roles = new ConcurrentHashMap<>();
    private volatile Predicate<String> ignoredTables = table -> false;
    private volatile @Nullable CallDispatcher play;
    private volatile boolean inHook;
    private volatile @Nullable String intrusion;

    StatementRouter(RaceDatabase database, Notes notes) {
        this.database = database;
        this.notes = notes;
    }

    static @Nullable StatementRouter current() {
        return current;
    }

    /** From now on statements come here, and other tests' stop. Then it copies the rows. */
    Snapshot open() throws SQLException {
        current = this;
        database.awaitOthers();
        snapshot.complete(new Snapshot(database.contents(), MOST_ROWS));
        return snapshot.join();
    }

    void ignoreWritesTo(Predicate<String> tables) {
        ignoredTables = tables;
    }

    void playing(@Nullable CallDispatcher dispatcher) {
        play = dispatcher;
    }

    /** While the test's own code runs between plays, it can have other threads write for it. */
    void inHook(boolean running) {
        inHook = running;
    }

    void requireUndisturbed() {
        String message = intrusion;
        if (message != null) {
            throw new RaceException(message);
        }
    }

    boolean splitsBatchOn(WatchedConnection connection) {
        if (play == null || !connection.database.equals(database.key)) {
            return false;
        }
        boolean atomic = connection.autoCommits() && database.product.sessions().batchIsAtomic();
        if (atomic) {
            notes.add("A batch under auto-commit is one transaction here, and was played as one statement.");
        }
        return !atomic;
    }

    /** What goes through the driver's own interfaces cannot be scheduled, but it can be noticed and undone. */
    void unwrapped(WatchedConnection connection) {
        if (play != null
                && connection.database.equals(database.key)
                && snapshot.join().distrustFootprints()) {
            notes.add("A connection was unwrapped to the driver's own. Statements sent on that are not scheduled.");
        }
    }

    @Nullable
    Object route(Sending sending) throws SQLException {
        CallDispatcher dispatcher = play;
        CallSite site = new CallSite();
        if (!sending.connection().database.equals(database.key)) {
            if (dispatcher != null && dispatcher.owners.isCallThread() && sending.kind() == Step.Kind.STATEMENT) {
                dispatcher.sender.guard.requireNoWrite(
                        sending, sending.connection().endpoint.toString());
            }
            return sending.call().proceed();
        }
        if (Thread.currentThread() == raceThread) {
            snapshot.join().touch(snapshot.join().footprint(sending.sql()));
            return sending.call().proceed();
        }
        Role role = snapshot.isDone() && sending.kind() == Step.Kind.STATEMENT
                ? roleOf(sending.sql(), site)
                : Role.APPLICATION;
        if (role == Role.POOL) {
            return sending.call().proceed();
        }
        CallState call = dispatcher == null ? null : dispatcher.owners.claim(sending.connection(), site);
        return call == null
                ? fromElsewhere(sending, site)
                : requireNonNull(dispatcher).sender.send(call, sending, site, role == Role.ID_GENERATOR);
    }

    /** By the first stack that sends each text, because resolving a stack costs as much as a statement. */
    private Role roleOf(String sql, CallSite site) {
        if (roles.size() > MOST_REMEMBERED) {
            roles.clear();
        }
        return roles.computeIfAbsent(sql, text -> {
            Snapshot rows = snapshot.join();

            if (site.isIdGenerator() || Footprint.fetchesId(text)) {
                rows.leaveAlone(Footprint.targets(text, rows.contents()).stream()
                        .map(Table::name)
                        .toList());
                return Role.ID_GENERATOR;
            }
            List<Table> named = Footprint.named(text, rows.contents());
            if (!named.isEmpty()) {
                return named.stream().map(Table::name).allMatch(rows.leftAlone()::contains)
                        ? Role.ID_GENERATOR
                        : Role.APPLICATION;
            }
            return site.isGettingConnection() ? Role.POOL : Role.APPLICATION;
        });
    }

    private @Nullable Object fromElsewhere(Sending sending, CallSite site) throws SQLException {
        if (site.isTest() && sending.connection().transaction().isEmpty()) {
            try {
                over.await();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new SQLException("interrupted while another test's race had the database", e);
            }
            // The next race may have begun.
            StatementRouter next = current;
            return next == null ? sending.call().proceed() : next.route(sending);
        }
        Snapshot rows = snapshot.getNow(null);
        if (rows == null) {
            return sending.call().proceed();
        }
        Footprint footprint = rows.footprint(sending.sql());
        boolean wanted = inHook && !site.isPeriodicJob();
        Object result;
        try {
            result = sending.call().proceed();
        } finally {
            rows.touch(footprint);
        }
        String thread = "the thread '" + Thread.currentThread().getName() + "'";
        boolean matters = footprint.tables().stream()
                .anyMatch(
                        table -> !ignoredTables.test(table) && !rows.leftAlone().contains(table));
        if (!wanted && matters && sending.changed(result).orElse(1) > 0) {
            intrusion = "a background thread makes the orders unrepeatable: " + thread
                    + " is none of the calls, and wrote during the race:\n  "
                    + Step.shape(sending.sql())
                    + site.userFrame()
                            .map(frame -> "\n  " + CallSite.link(frame))
                            .orElse("")
                    + "\nSwitch such jobs off in this test, or leave their tables out with .ignore(table). A call may hand work to"
                    + " another thread, but to one at a time, and it has to wait for it.";
        } else if (!wanted && play != null) {
            notes.add("Statements of " + thread + " belong to no call, and were not scheduled.");
        }
        return result;
    }

    @Override
    public void close() {
        current = null;
        over.countDown();
    }
}
