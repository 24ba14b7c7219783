package dev.lockstep.races;

import static dev.lockstep.races.Races.oneLine;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.lockstep.testkit.Race;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Work on a thread that the kit does not control is never passed. */
class UncontrolledThreadsTest {
    private final ExecutorService pool = Executors.newFixedThreadPool(2, task -> new Thread(task, "listener"));

    @AfterEach
    void endThePool() {
        pool.shutdownNow();
    }

    private static void fails(Race race, String thread) {
        Throwable failure = catchThrowable(race::check);
        System.out.println(failure);
        assertThat(oneLine(failure))
                .contains("The thread '" + thread, "UncontrolledThreadsTest.java:", "executor = Race.watch(executor);")
                .doesNotContain("'lockstep-");
    }

    @Test
    void aListenerThatReadsWritesOrHasAnEffect() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            for (Runnable listener : List.<Runnable>of(
                    () -> db.jdbc.queryForList("select * from product"),
                    () -> db.jdbc.update("update product set stock = 9"),
                    () -> Race.effect("mail"))) {
                Callable<Boolean> call = () -> {
                    boolean sold = db.buyWithLock();
                    pool.execute(listener);
                    return sold;
                };
                Race race = db.twice(call).maxPreemptions(1);
                Throwable failure = catchThrowable(race::check);
                assertThat(oneLine(failure))
                        .contains("The thread 'listener'", "executor = Race.watch(executor);")
                        .doesNotContain("'lockstep-");
            }
        }
    }

    @Test
    void theOnlyCallsTask() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            fails(
                    db.race()
                            .call(
                                    "buy",
                                    () -> db.buy()
                                            && pool.submit(() -> db.jdbc.queryForList("select * from product"))
                                                            .get()
                                                    != null),
                    "listener");
        }
    }

    @Test
    void workThatACallWaitsForAfterStatementsOfItsOwn() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            fails(
                    db.twice(() -> db.buyWithLock()
                            && pool.submit(() -> db.jdbc.queryForList("select * from product"))
                                            .get()
                                    != null),
                    "listener");
        }
    }

    @Test
    @Tag("slow")
    void aTaskThatATimerStartsLater() {
        ScheduledExecutorService timer = Executors.newScheduledThreadPool(1);
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            fails(
                    db.twice(() -> db.buyInOneStatement()
                                    && timer.schedule(
                                                    () -> db.jdbc.queryForList("select * from product"),
                                                    1,
                                                    TimeUnit.SECONDS)
                                            != null)
                            .maxOrders(2),
                    "pool-");
        } finally {
            timer.shutdownNow();
        }
    }

    @Test
    void whatACallHasATimerDoOnce() {
        Timer timer = new Timer("reminders");
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            for (Runnable work :
                    List.<Runnable>of(() -> db.jdbc.queryForList("select * from product"), () -> Race.effect("mail"))) {
                fails(
                        db.twice(() -> {
                            FutureTask<Boolean> done = new FutureTask<>(work, true);
                            timer.schedule(
                                    new TimerTask() {
                                        @Override
                                        public void run() {
                                            done.run();
                                        }
                                    },
                                    0);
                            return done.get() && db.buyInOneStatement();
                        }),
                        "reminders");
            }
        } finally {
            timer.cancel();
        }
    }
}
