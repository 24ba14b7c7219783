package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

@EnabledForJreRange(min = JRE.JAVA_21)
class VirtualThreadsTest {
    private final ExecutorService pool = Race.watch((ExecutorService)
            Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null));

    VirtualThreadsTest() throws ReflectiveOperationException {}

    private Race tasks(Db db, int count, Runnable task) {
        return db.race()
                .run("order", () -> IntStream.range(0, count).forEach(each -> pool.execute(task)))
                .timeLimit(Duration.ofMinutes(2));
    }

    @Test
    void tasksRaceAndWaitForRows() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            finds(Finding.Kind.ANOMALY, tasks(db, 2, db::buy));
            passes(tasks(db, 2, db::buyWithLock));
        }
    }

    @Test
    void theyWaitForLocksMonitorsAndThePool() {
        Lock lock = new ReentrantLock();
        Object monitor = new Object();
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(oneLine(passes(tasks(db, 2, () -> {
                        lock.lock();
                        try {
                            db.buy();
                        } finally {
                            lock.unlock();
                        }
                    }))))
                    .contains("kept apart by a Java lock");
            assertThat(oneLine(passes(tasks(db, 2, () -> {
                        synchronized (monitor) {
                            db.buy();
                        }
                    }))))
                    .contains("kept apart by a Java lock");
            tasks(db, 3, () -> {
                        synchronized (monitor) {
                            db.buy();
                        }
                    })
                    .maxPreemptions(1)
                    .check();
        }
        try (Db db = new Db(
                Server.POSTGRESQL,
                1,
                "create table product (id int primary key, stock int not null)",
                "insert into product values (7, 5)")) {
            passes(tasks(db, 2, db::buy));
        }
    }

    private synchronized boolean sell(Db db) {
        return db.sellFrom(db.stock());
    }

    @Test
    void aMonitorThatIsLeftBeforeTheCommitIsNamed() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(Finding.Kind.ANOMALY, tasks(db, 2, () -> db.inTransaction(() -> sell(db)))))
                    .contains("The synchronized code in sell ends before");
        }
    }

    @Test
    void aTaskCanWaitForAnother() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            passes(tasks(
                    db, 1, () -> CompletableFuture.supplyAsync(db::buy, pool).join()));
        }
    }
}
