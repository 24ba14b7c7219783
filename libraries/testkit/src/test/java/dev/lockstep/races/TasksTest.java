package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.orderOf;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.EmptyResultDataAccessException;

/** The tasks that calls give to watched executors. */
class TasksTest {
    private final ExecutorService real = Executors.newFixedThreadPool(4);
    private final ExecutorService pool = Race.watch(real);

    @AfterEach
    void endThePool() {
        real.shutdownNow();
    }

    private static Db remarks(Server server) {
        return new Db(server, "create table remark (id int primary key, told int not null)");
    }

    private static void add(Db db, int id, Runnable inside, Runnable afterwards) {
        db.inTransaction(() -> {
            db.jdbc.update("insert into remark values (?, 0)", id);
            inside.run();
            return null;
        });
        afterwards.run();
    }

    private static Race early(Db db, Runnable start) {
        return db.race().run("add", () -> add(db, 1, start, () -> {}));
    }

    private static Race late(Db db, Runnable start) {
        return db.race().run("add", () -> add(db, 1, () -> {}, start));
    }

    private static int told(Db db) {
        return db.number("select told from remark where id = 1");
    }

    @ParameterizedTest
    @EnumSource
    void aListenerThatThrowsBeforeTheCommitIsAFailure(Server server) {
        try (Db db = remarks(server)) {
            Runnable start = () -> pool.execute(() -> told(db));
            String report = finds(Finding.Kind.FAILURE, early(db, start));
            assertThat(report)
                    .contains(
                            "add/task1 threw EmptyResultDataAccessException",
                            "gives add/task1 to an executor",
                            "The task started before the commit of step",
                            "start it after the commit");
            assertThat(finds(Finding.Kind.FAILURE, early(db, start).only(orderOf(report))))
                    .contains("before the commit");
            passes(late(db, start));
        }
    }

    @Test
    void whatATaskReturnsToNobodyIsCompared() {
        try (Db db = remarks(Server.POSTGRESQL)) {
            Runnable start = () -> {
                var unused = pool.submit(() -> db.number("select count(*) from remark"));
            };
            assertThat(finds(Finding.Kind.ANOMALY, early(db, start)))
                    .contains("add/task1 returned 0; run one after the other, it returns 1", "before the commit");
            passes(late(db, start));
        }
    }

    @Test
    void aListenerThatWritesMissesTheRow() {
        try (Db db = remarks(Server.POSTGRESQL)) {
            Function<Integer, Runnable> start =
                    id -> () -> pool.execute(() -> db.jdbc.update("update remark set told = 1 where id = ?", id));
            assertThat(finds(Finding.Kind.ANOMALY, early(db, start.apply(1))))
                    .contains("remark ends with told 0", "before the commit");
            passes(late(db, start.apply(1)).run("other", () -> add(db, 2, () -> {}, start.apply(2))));
        }
    }

    @Test
    void aFailureInACompletableFutureCountsUnlessTheCallWaitsForIt() {
        try (Db db = remarks(Server.POSTGRESQL)) {
            finds(Finding.Kind.FAILURE, early(db, () -> {
                var unused = CompletableFuture.runAsync(() -> told(db), pool);
            }));
            passes(db.race().call("ask", () -> {
                CompletableFuture<Integer> missing = CompletableFuture.supplyAsync(() -> told(db), pool);
                db.number("select count(*) from remark");
                try {
                    return missing.join();
                } catch (CompletionException none) {
                    return -1;
                }
            }));
        }
    }

    @Test
    void anUncaughtExceptionIsAFailureInAnyOrderUnlessItIsTolerated() {
        try (Db db = remarks(Server.POSTGRESQL)) {
            Runnable start = () -> pool.execute(() -> db.number("select told from remark where id = 2"));
            assertThat(finds(Finding.Kind.FAILURE, late(db, start)))
                    .contains("and nobody caught that", "This is no race");
            passes(early(
                            db,
                            () -> pool.execute(
                                    () -> db.jdbc.update("update remark set told = ? where id = 1", told(db) + 1)))
                    .tolerate(EmptyResultDataAccessException.class));
        }
    }

    @Test
    void aTaskCanGiveFurtherTasksAndTwoCanLoseAnUpdate() {
        try (Db db = Db.shop(Server.MARIADB, 5)) {
            Race race = db.race()
                    .run(
                            "order",
                            () -> pool.execute(() -> {
                                pool.execute(db::buy);
                                pool.execute(db::buy);
                            }));
            String report = finds(Finding.Kind.ANOMALY, race);
            assertThat(report).contains("product ends with stock 4", "order/task1/task2");
            finds(Finding.Kind.ANOMALY, race.only(orderOf(report)));
        }
    }

    @Test
    @Tag("slow")
    void anExecutorWithOneThreadKeepsItsTasksApart() {
        ExecutorService one = Executors.newSingleThreadExecutor();
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Executor watched = Race.watch(one);
            passes(db.race().run("a", () -> watched.execute(db::buy)).run("b", () -> watched.execute(db::buy)));
            assertThat(finds(
                            Finding.Kind.HANG,
                            db.race()
                                    .run(
                                            "a",
                                            () -> watched.execute(() -> {
                                                db.stock();
                                                CompletableFuture.runAsync(db::buy, watched)
                                                        .join();
                                            }))))
                    .contains("a/task1 waits for a task", "queued behind it");
        } finally {
            one.shutdownNow();
        }
    }

    @Test
    void tasksCanOvertakeEachOther() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race()
                                    .run(
                                            "count",
                                            () -> Stream.of(1, 2)
                                                    .forEach(stock -> pool.execute(() ->
                                                            db.jdbc.update("update product set stock = ?", stock))))))
                    .contains("count/task2 overtook count/task1", "do both in one task");
            passes(db.race()
                    .run(
                            "count",
                            () -> pool.execute(() -> Stream.of(1, 2)
                                    .forEach(stock -> db.jdbc.update("update product set stock = ?", stock)))));
        }
    }

    @Test
    void aPassSaysThatAFurtherStageIsNotSeen() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(oneLine(passes(db.race().run("look", () -> {
                        var unused =
                                CompletableFuture.supplyAsync(db::stock, pool).thenApply(stock -> 1 / (stock - 5));
                    }))))
                    .contains("goes on from the CompletableFuture of look/task1. What that throws was not seen");
        }
    }

    @Test
    @SuppressWarnings("FutureReturnValueIgnored")
    @Tag("slow")
    void aCallCanWaitForItsTasks() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            passes(db.twice(() -> pool.submit(db::buyInOneStatement).get()));
            passes(db.race()
                    .call(
                            "all",
                            () -> pool.invokeAll(List.<Callable<Boolean>>of(db::buyWithLock, db::buyWithLock))
                                    .size()));
            finds(Finding.Kind.ANOMALY, db.twice(() -> CompletableFuture.supplyAsync(db::buy, pool)));
            passes(db.race().call("latch", () -> {
                CountDownLatch done = new CountDownLatch(1);
                pool.execute(() -> {
                    db.buy();
                    done.countDown();
                });
                done.await();
                return db.stock();
            }));
        }
    }

    @Test
    @Tag("slow")
    void aCallThatWaitsForATaskBehindItsOwnLockHangs() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(
                            Finding.Kind.HANG,
                            db.race()
                                    .call(
                                            "buy",
                                            () -> db.inTransaction(() -> db.buyWithLock()
                                                    && CompletableFuture.supplyAsync(db::buyWithLock, pool)
                                                            .join()))))
                    .contains(
                            "buy/task1 waits for a database lock that buy holds",
                            "do not wait for other threads while holding locks");
        }
    }

    @Test
    void aDelayIsNotWaitedOut() {
        ScheduledExecutorService timer = Race.watch(Executors.newScheduledThreadPool(1));
        try (Db db = remarks(Server.POSTGRESQL)) {
            Runnable start = () -> {
                var unused = timer.schedule(() -> told(db), 1, TimeUnit.DAYS);
            };
            finds(Finding.Kind.FAILURE, early(db, start));
            passes(late(db, start));
            Report repeating = late(db, () -> {
                        var unused = timer.scheduleAtFixedRate(() -> told(db), 1, 1, TimeUnit.DAYS);
                    })
                    .explore();
            assertThat(repeating.complete()).isFalse();
            assertThat(oneLine(repeating)).contains("a task that repeats");
        } finally {
            timer.shutdownNow();
        }
    }

    @Test
    @Tag("slow")
    void aPeriodicJobRestsDuringARaceAndGoesOnAfterIt() throws InterruptedException {
        ScheduledExecutorService timer = Race.watch(Executors.newScheduledThreadPool(1));
        try (Db db = Db.shop(Server.POSTGRESQL, 1_000_000)) {
            BlockingQueue<Boolean> runs = new LinkedBlockingQueue<>();
            var unused =
                    timer.scheduleWithFixedDelay(() -> runs.add(db.buyInOneStatement()), 0, 1, TimeUnit.MILLISECONDS);
            runs.take();
            passes(db.twice(db::buyWithLock));
            runs.clear();
            assertThat(runs.take()).isTrue();
            timer.shutdown();
            assertThat(timer.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
        }
    }

    @Test
    void anExecutorThatRunsInItsCallerOrRejectsIsAsItWouldBe() {
        try (Db db = remarks(Server.POSTGRESQL)) {
            Executor direct = Race.watch((Executor) Runnable::run);
            Executor closed = Race.watch((Executor) task -> {
                throw new RejectedExecutionException();
            });
            passes(early(db, () -> direct.execute(() -> told(db))).run("other", () -> add(db, 2, () -> {}, () -> {})));
            refuses(
                    early(db, () -> closed.execute(() -> told(db))),
                    "throws even when it runs alone",
                    "RejectedExecutionException");
        }
    }

    @Test
    @Tag("slow")
    void ordersAreSkippedAmongTasksAndTheRaceIsStillFound() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table note (id int primary key)");
            Function<Runnable, Race> race = last -> db.race()
                    .run(
                            "fan",
                            () -> Stream.of(1, 2)
                                    .forEach(id -> pool.execute(() -> {
                                        IntStream.range(0, 8)
                                                .forEach(each ->
                                                        db.number("select count(*) from note where id = ?", id));
                                        last.run();
                                    })));
            assertThat(passes(race.apply(db::buyWithLock)).played()).isLessThan(150);
            finds(Finding.Kind.ANOMALY, race.apply(db::buy));
        }
    }

    @Test
    void oneCallWithNoTaskIsRefused() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            refuses(db.race().call("buy", db::buy), "at least two calls", "buy gives none");
        }
    }

    @Test
    void outsideARaceAnExecutorIsAsBefore() throws Exception {
        assertThat(pool.submit(() -> Thread.currentThread().getName()).get()).startsWith("pool-");
        assertThat(Race.watch(pool)).isSameAs(pool);
        pool.shutdown();
        assertThat(real.isShutdown()).isTrue();
    }
}
