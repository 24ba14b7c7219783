package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.HANG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_REQUIRES_NEW;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class WaitsTest {
    private final Object monitor = new Object();

    private <T> T synchronizedly(Supplier<T> work) {
        synchronized (monitor) {
            return work.get();
        }
    }

    private static <T> T locked(Lock lock, Supplier<T> work) {
        lock.lock();
        try {
            return work.get();
        } finally {
            lock.unlock();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aMonitorProtectsATransactionFromOutsideAndNotFromInside(Server server) {
        try (Db db = Db.shop(server, 1)) {
            passes(db.twice(() -> synchronizedly(db::buy)));
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.inTransaction(() -> synchronizedly(() -> db.sellFrom(db.stock()))))))
                    .contains("The synchronized code in synchronizedly ends before its transaction commits");
        }
    }

    @Test
    void locksAndSemaphoresAreWaitsToo() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            Lock lock = new ReentrantLock();
            passes(db.twice(() -> locked(lock, db::buy)));
            ReentrantReadWriteLock shared = new ReentrantReadWriteLock();
            passes(db.race()
                    .call("buy", () -> locked(shared.writeLock(), db::buy))
                    .call("look", () -> locked(shared.readLock(), db::stock)));
            Semaphore permit = new Semaphore(1);
            passes(db.twice(() -> {
                permit.acquire();
                try {
                    return db.buy();
                } finally {
                    permit.release();
                }
            }));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLockThatIsTakenTwiceBetweenStatementsIsNeverCalledSafe(boolean monitors) {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            Lock lock = new ReentrantLock();
            UnaryOperator<Supplier<Object>> guarded =
                    work -> () -> monitors ? synchronizedly(work) : locked(lock, work);
            Race race = db.twice(() -> {
                int stock = (int) guarded.apply(db::stock).get();
                return guarded.apply(() -> db.sellFrom(stock)).get();
            });
            // The waiter may win the lock by chance, and then the bug shows.
            assertThatThrownBy(race::check)
                    .isInstanceOf(AssertionError.class)
                    .hasMessageFindingMatch("both calls returned true|takes it again between two statements");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aNewTransactionBehindItsCallerHangsAndLeavesThePoolUsable(Server server) {
        try (Db db = Db.shop(server, 5)) {
            Callable<Boolean> nested = () -> db.inTransaction(
                    () -> db.buyInOneStatement() && db.inTransaction(PROPAGATION_REQUIRES_NEW, db::buyInOneStatement));
            assertThat(finds(HANG, db.twice(nested)))
                    .contains("first waits for a database lock that its own other transaction holds", "REQUIRES_NEW");
            assertThat(db.pool.getHikariPoolMXBean().getActiveConnections()).isZero();
            assertThat(db.buyWithLock()).isTrue();
            assertThat(db.stock()).isEqualTo(4);
        }
    }

    @Test
    @Tag("slow")
    void anEmptyPoolIsAWaitAndCanBeAHang() {
        try (Db db = new Db(
                Server.MARIADB,
                2,
                "create table product (id int primary key, stock int)",
                "insert into product values (7, 1)")) {
            Callable<Integer> nested =
                    () -> db.inTransaction(() -> db.stock() + db.inTransaction(PROPAGATION_REQUIRES_NEW, db::stock));
            assertThat(finds(HANG, db.twice(nested)))
                    .contains(
                            "first waits for a connection from the pool while it holds one; second waits for a connection");
        }
        try (Db db = new Db(
                Server.POSTGRESQL,
                1,
                "create table product (id int primary key, stock int)",
                "insert into product values (7, 1)")) {
            passes(db.twice(db::buy));
        }
    }

    @Test
    @Tag("slow")
    void aCircleThroughAJavaLockAndARowIsAHang() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(
                            HANG,
                            db.race()
                                    .call(
                                            "inside",
                                            () -> db.inTransaction(() ->
                                                    db.buyInOneStatement() && synchronizedly(db::buyInOneStatement)))
                                    .call("outside", () -> synchronizedly(db::buyInOneStatement))))
                    .contains(
                            "inside waits for the monitor of a java.lang.Object that outside holds",
                            "outside waits for a database lock that inside holds");
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    @Test
    @Tag("slow")
    void aDeadlockOfMonitorsIsReportedThoughItsThreadsNeverEnd() {
        try (Db db = Db.shop(Server.MARIADB, 5)) {
            BiFunction<Object, Object, Callable<Boolean>> nested = (outer, inner) -> () -> db.inTransaction(() -> {
                synchronized (outer) {
                    db.stock();
                    synchronized (inner) {
                        return db.buyInOneStatement();
                    }
                }
            });
            Object other = new Object();
            assertThat(finds(
                            HANG,
                            db.race()
                                    .call("first", nested.apply(monitor, other))
                                    .call("second", nested.apply(other, monitor))))
                    .contains("cannot be ended");
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    @Test
    @Tag("slow")
    void aCallThatWaitsForTheOthersFutureLetsItGoOn() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            AtomicReference<CompletableFuture<Integer>> loading = new AtomicReference<>();
            Report report = db.twice(() -> {
                        CompletableFuture<Integer> mine = new CompletableFuture<>();
                        if (loading.compareAndSet(null, mine)) {
                            mine.complete(db.stock());
                        }
                        return loading.get().get();
                    })
                    .beforeEach(() -> loading.set(null))
                    .explore();
            assertThat(report.complete()).as(oneLine(report)).isTrue();
            assertThat(report.played()).isEqualTo(4);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void threeCallsThatChangeAnIndexAreToldWhatPurgeCouldChange(Server server) {
        try (Db db = new Db(
                server,
                "create table job (id int primary key, state int, tries int)",
                "create index by_state on job (state)",
                "insert into job values (1, 0, 0)")) {
            for (String column : List.of("state", "tries")) {
                Race race = db.race();
                for (String name : List.of("first", "second", "third")) {
                    race.run(name, () -> db.jdbc.update("update job set " + column + " = 1 where id = 1"));
                }
                assertThat(oneLine(passes(race)).contains("purged"))
                        .as(column)
                        .isEqualTo(server.isInnoDb() && column.equals("state"));
            }
        }
    }

    @Test
    void aCallThatPollsTheDatabaseDoesNotKeepTheTurnForEver() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            Report report = db.twice(() -> {
                        while (!db.buyInOneStatement()) {
                            Thread.onSpinWait();
                        }
                        return db.jdbc.update("update product set stock = 1");
                    })
                    .maxPreemptions(1)
                    .explore();
            assertThat(report.finding()).isEmpty();
            assertThat(report.toString()).contains("within the bound");
        }
    }
}
