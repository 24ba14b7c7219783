package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** What a process leaves when it dies, and what the JVM is like afterwards. */
class CrashTest {
    private final ExecutorService pool = Race.watch(Executors.newFixedThreadPool(2));

    @AfterEach
    void stop() {
        pool.shutdownNow();
    }

    private static Db shop(Server server) {
        Db db = Db.shop(server, 5);
        db.execute("create table note (text varchar(20))");
        return db;
    }

    @ParameterizedTest
    @EnumSource
    void noCatchOrFinallyOrHookDoesAnythingAndTheThreadIsFitAgain(Server server) {
        try (Db db = shop(server)) {
            ReentrantLock lock = new ReentrantLock();
            Runnable mend = () -> {
                db.execute("insert into note values ('mended')");
            };
            Race.Action buy = () -> {
                assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
                assertThat(lock.tryLock()).isTrue();
                boolean done = false;
                try {
                    done = db.inTransaction(() -> {
                        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                            @Override
                            public void afterCompletion(int status) {
                                if (status != STATUS_COMMITTED) {
                                    Race.effect("apology");
                                }
                            }
                        });
                        return db.buyInOneStatement();
                    });
                } catch (Throwable anything) {
                    mend.run();
                } finally {
                    lock.unlock();
                    if (!done) {
                        pool.execute(mend);
                    }
                }
            };
            assertThat(oneLine(
                            passes(db.race().run("buy", buy).faults(Fault.CRASH).everyOrder())))
                    .contains("3 CRASH");
            finds(Finding.Kind.ANOMALY, db.race().run("buy", buy).faults(Fault.ABORT));
            assertThat(db.pool.getHikariPoolMXBean().getActiveConnections()).isZero();
        }
    }

    @Test
    void aQueuedTaskDiesWithItsProcess() {
        try (Db db = shop(Server.POSTGRESQL)) {
            Race.Action buy = () -> {
                db.buyWithLock();
                pool.execute(() -> db.execute("insert into note values ('sold')"));
            };
            passes(db.race().run("buy", buy));
            for (Fault fault : List.of(Fault.CRASH, Fault.CONNECTION_LOST)) {
                assertThat(finds(Finding.Kind.ANOMALY, db.race().run("buy", buy).faults(fault)))
                        .contains("buy is left half done", "the work of a task", "outbox");
            }
        }
    }

    @Test
    @Tag("slow")
    void aCallThatWaitsForItsTaskDiesWithIt() {
        try (Db db = shop(Server.POSTGRESQL)) {
            passes(db.race()
                    .call("buy", () -> pool.submit(db::buyWithLock).get())
                    .faults());
            passes(db.race()
                    .run("buy", () -> {
                        CountDownLatch done = new CountDownLatch(1);
                        pool.execute(() -> {
                            db.buyWithLock();
                            done.countDown();
                        });
                        done.await();
                    })
                    .faults(Fault.CRASH));
        }
    }

    @Test
    @Tag("slow")
    void aTaskThatWaitsForItsCallsLockDoesNotGetIt() {
        try (Db db = shop(Server.POSTGRESQL)) {
            Race.Action buy = () -> db.inTransaction(() -> {
                db.buyInOneStatement();
                pool.execute(() -> db.execute("update product set stock = stock where id = 7"));
                return db.stock();
            });
            passes(db.race().run("buy", buy).faults(Fault.CRASH).everyOrder());
        }
    }

    @ParameterizedTest
    @EnumSource
    void aSessionsLockGoesWithItsProcess(Server server) {
        try (Db db = shop(server)) {
            Race.Action buy = () -> {
                try (Connection own = db.pool.getConnection();
                        Statement statement = own.createStatement()) {
                    statement.execute(server.isInnoDb() ? "select get_lock('shop', 30)" : "select pg_advisory_lock(1)");
                    try {
                        db.buy();
                    } finally {
                        statement.execute(
                                server.isInnoDb() ? "select release_lock('shop')" : "select pg_advisory_unlock(1)");
                    }
                }
            };
            Callable<Integer> holders = () -> db.number(
                    server.isInnoDb()
                            ? "select is_used_lock('shop') is not null"
                            : "select count(*) from pg_locks where locktype = 'advisory'");
            assertThat(oneLine(passes(
                            db.race().run("buy", buy).then("holders", holders).faults(Fault.CRASH))))
                    .contains("2 CRASH");
        }
    }

    @Test
    void aLeaseThatOnlyFinallyGivesBackIsLeftTaken() {
        try (Db db = shop(Server.POSTGRESQL)) {
            Race.Action job = () -> {
                db.execute("insert into note values ('lease')");
                try {
                    db.buyWithLock();
                } finally {
                    db.execute("delete from note");
                }
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("job", job).faults(Fault.CRASH)))
                    .contains("note gains 1 row", "job crashed");
        }
    }
}
