package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A race that proves nothing must not pass, and must say why. */
class ProvesNothingTest {
    @Test
    void statementsThatBypassLockstep() {
        try (Db db = Db.shop(Server.MARIADB, 5);
                HikariDataSource plain = db.plainAdminPool()) {
            Callable<Integer> sell = () -> new JdbcTemplate(plain).update("update product set stock = stock - 1");
            refuses(
                    Race.on(plain).call("first", sell).call("second", sell),
                    "no statement can come through Lockstep",
                    "jdbc:lockstep:");
            refuses(db.twice(sell), "no statement came through Lockstep", "another client wrote", "app@");
            assertThat(db.stock()).as("writes that could be anybody's stay").isLessThan(5);
        }
    }

    @Test
    void callsThatAllThrowEvenAlone() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            refuses(
                    db.twice(() -> db.number("select stock from product where id = 8"))
                            .tolerate(RuntimeException.class),
                    "every call throws even when it runs alone",
                    "first threw EmptyResultDataAccessException");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void theTestsOwnOpenTransaction(Server server) throws SQLException {
        try (Db db = Db.shop(server, 5)) {
            db.inTransaction(() -> {
                db.execute("insert into product values (8, 1)");
                refuses(db.twice(db::buy), "the test's own transaction is still open", "@Transactional");
                return null;
            });
            try (Connection handle = db.pool.getConnection()) {
                // The driver's own connection, on which Lockstep sees nothing.
                Connection unseen = (Connection) handle.unwrap(server.driversConnection());
                unseen.setAutoCommit(false);
                unseen.createStatement().execute("select * from product for update");
                refuses(db.twice(db::buy), "a transaction outside the race holds");
                unseen.setAutoCommit(true);
            }
        }
    }

    @Test
    void aCacheThatCarriesOverUnlessItIsCleared() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Map<Integer, Integer> cache = new ConcurrentHashMap<>();
            Callable<Boolean> buy = () -> cache.computeIfAbsent(7, id -> db.stock()) > 0 && db.buyInOneStatement();
            refuses(db.twice(buy), "unrepeatable", "cache", "select stock from product", "beforeEach");
            passes(db.twice(buy).beforeEach(cache::clear));
        }
    }

    @Test
    @Tag("slow")
    void aCacheThatOnlyChangesValuesIsNotTakenForRandomness() {
        try (Db db = Db.shop(Server.MARIADB, 500)) {
            AtomicInteger cached = new AtomicInteger(500);
            refuses(
                    db.twice(() -> db.sellFrom(cached.getAndDecrement())),
                    "unrepeatable",
                    "product.stock ended with 498 in one play, and with 496");
        }
    }

    @Test
    void aBackgroundJobThatWrites() throws Exception {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table beat (n int)", "insert into beat values (0)");
            ScheduledExecutorService jobs =
                    Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "heartbeat"));
            Semaphore due = new Semaphore(0);
            Semaphore done = new Semaphore(0);
            Future<?> job = jobs.scheduleWithFixedDelay(
                    () -> {
                        if (due.tryAcquire()) {
                            db.execute("update beat set n = n + 1");
                            done.release();
                        }
                    },
                    0,
                    1,
                    TimeUnit.MILLISECONDS);
            Callable<Boolean> buy = () -> {
                due.release();
                done.acquire();
                return db.buyInOneStatement();
            };
            try {
                refuses(
                        db.race().call("first", buy).call("second", db::stock),
                        "background thread",
                        "'heartbeat'",
                        "update beat");
            } finally {
                job.cancel(false);
                jobs.shutdown();
                assertThat(jobs.awaitTermination(10, TimeUnit.SECONDS)).isTrue();
            }
            assertThat(db.number("select n from beat"))
                    .as("the job's write stays")
                    .isPositive();
        }
    }

    @Test
    void anAccountThatCannotSeeWaitsIsGivenTheGrantOrASecondAccount() {
        try (Db db = Db.shop(Server.MARIADB, 1);
                HikariDataSource pool =
                        db.poolAs("app", "jdbc:lockstep:", "grant select, insert, update, delete on races.* to app")) {
            Callable<Integer> sell = () -> new JdbcTemplate(pool).update("delete from product where stock > 0");
            Supplier<Race> race = () -> Race.on(pool).call("first", sell).call("second", sell);
            refuses(race.get(), "cannot see who waits", "GRANT PROCESS ON *.* TO 'app'@'%';", "observeAs");
            db.poolAs("watcher", "jdbc:", "grant process on *.* to watcher").close();
            refuses(race.get().observeAs("watcher", "wrong"), "cannot connect as watcher");
            passes(race.get().observeAs("watcher", Db.PASSWORD));
            assertThat(db.stock()).isOne();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aDatabaseTooLargeToCopy(Server server) {
        try (Db db = Db.shop(server, 1)) {
            db.execute("""
                    create table big as with recursive n (i) as (select 1 union all select i + 1 from n where i < 501)
                    select a.i as a, b.i as b from n a, n b""");
            refuses(db.twice(db::buy), "more than 250,000 rows", "big", "test database");
        }
    }

    @Test
    void aWriteToAnotherDatabaseIsStoppedBeforeItIsSent() {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            db.execute("create or replace database other", "create table other.log (n int)");
            refuses(db.twice(() -> db.jdbc.update("insert into other.log values (1)")), "a call writes to other");
            assertThat(db.number("select count(*) from other.log")).isZero();
        }
    }

    @Test
    @Tag("slow")
    void anUnfinishedSearchFailsUnlessTheUserChoseItsBound() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            Callable<Integer> look =
                    () -> IntStream.range(0, 15).map(i -> db.stock()).sum();
            assertThatThrownBy(db.twice(look).everyOrder().timeLimit(Duration.ofMillis(500))::check)
                    .isInstanceOf(AssertionError.class)
                    .hasMessageContainingAll(
                            "cannot call these calls safe", "the time limit ran out after", ".maxPreemptions(");
            db.twice(look).maxPreemptions(1).check();
            Report bounded = db.twice(look).maxPreemptions(1).explore();
            assertThat(bounded.complete()).isFalse();
            assertThat(bounded.played()).isEqualTo(2 + 2 * 15);
        }
    }

    @Test
    void tooFewOrTooManyCalls() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            refuses(db.race().call("alone", db::buy), "at least two calls");
            assertThatThrownBy(() -> db.twice(db::buy).call("first", db::buy))
                    .hasMessage("two calls are named 'first'");
            Race race = db.race();
            assertThatThrownBy(() -> IntStream.range(0, 9).forEach(i -> race.call("call " + i, db::buy)))
                    .hasMessage("a race has eight calls at most");
        }
    }

    @Test
    @Tag("slow")
    void racesOfParallelTestsTakeTurns() throws Exception {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            CyclicBarrier together = new CyclicBarrier(3);
            ExecutorService tests = Executors.newFixedThreadPool(3);
            Callable<String> test = () -> {
                together.await();
                passes(db.twice(db::buyWithLock));
                return finds(ANOMALY, db.twice(db::buy));
            };
            for (Future<String> finding : tests.invokeAll(List.of(test, test, test))) {
                assertThat(finding.get()).contains("both calls returned true");
            }
            tests.shutdown();
        }
    }

    @Test
    void theSetUpOfAParallelTestWaitsForTheRaceAndIsNotWipedByIt() throws Exception {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            // JUnit's own frames are what marks a thread as a test's.
            Thread other = new Thread(() ->
                    org.junit.jupiter.api.Assertions.assertAll(() -> db.execute("insert into product values (8, 3)")));
            passes(db.twice(db::buyWithLock).beforeEach(() -> {
                if (other.getState() == Thread.State.NEW) {
                    other.start();
                }
                while (Stream.of(other.getStackTrace())
                        .noneMatch(frame -> frame.getClassName().endsWith("CountDownLatch"))) {
                    assertThat(other.isAlive()).isTrue();
                }
            }));
            other.join();
            assertThat(db.number("select stock from product where id = 8")).isEqualTo(3);
        }
    }
}
