package dev.lockstep.races;

import static dev.lockstep.races.Races.*;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Race;
import java.sql.ResultSet;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.ConnectionCallback;

/** Ways to the database other than a call's own plain statement. */
class SideDoorsTest {
    @ParameterizedTest
    @EnumSource
    void aWriteThroughAResultSetIsAStatement(Server server) {
        try (Db db = Db.shop(server, 5)) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.jdbc.execute((ConnectionCallback<Object>) connection -> {
                                try (Statement statement = connection.createStatement(
                                                ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE);
                                        ResultSet row = statement.executeQuery("select id, stock from product")) {
                                    row.next();
                                    row.updateInt("stock", row.getInt("stock") - 1);
                                    row.updateRow();
                                    return null;
                                }
                            }))))
                    .contains("update product /* ResultSet.updateRow() */");
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    /** HikariCP evicts on 0A000, and closes the connection in the background while the call goes on. */
    @Test
    @Tag("slow")
    void aPoolThatClosesAFailedConnectionIsNoCall() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Races.passes(db.twice(() -> {
                        boolean sold = db.buyInOneStatement();
                        assertThatThrownBy(() ->
                                        db.inTransaction(() -> db.number("select sum(stock) from product for update")))
                                .isInstanceOf(RuntimeException.class);
                        return sold;
                    })
                    .everyOrder());
        }
    }

    @Test
    void theReportSaysThatARoutineWasNotLookedInto() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create function sell() returns int language plpgsql as $$ declare n int; begin"
                    + " select stock into n from product; update product set stock = n - 1; return n; end $$");
            assertThat(oneLine(passes(db.twice(() -> db.number("select sell()")))))
                    .contains("The routine sell runs inside the server");
        }
    }

    @Test
    void aMaterializedViewIsNotRefreshedForGood() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create materialized view totals as select stock from product");
            refuses(
                    db.twice(() -> db.buy() && db.jdbc.update("refresh materialized view totals") >= 0),
                    "materialized view");
            assertThat(db.number("select stock from totals")).isEqualTo(5);
        }
    }

    @Test
    void workThatACallLeavesBehindIsWaitedForRefusedAndUndone() {
        try (Db db = Db.shop(Server.POSTGRESQL, 500)) {
            refuses(
                    db.twice(() -> {
                        new Thread(() -> {
                                    // The delay is what is tested. Whenever the write comes, the race must refuse it.
                                    LockSupport.parkNanos(300_000_000);
                                    db.buyInOneStatement();
                                })
                                .start();
                        return db.stock();
                    }),
                    "unrepeatable");
            assertThat(db.stock()).isEqualTo(500);
        }
    }

    @Test
    void aPollerThatOnlyReadsIsTakenForNoCall() throws InterruptedException {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            AtomicBoolean over = new AtomicBoolean();
            CountDownLatch polling = new CountDownLatch(1);
            Thread poller = new Thread(
                    () -> {
                        while (!over.get()) {
                            db.number("select count(*) from product");
                            polling.countDown();
                            LockSupport.parkNanos(500_000);
                        }
                    },
                    "poller");
            poller.start();
            polling.await();
            try {
                passes(db.twice(
                        () -> CompletableFuture.supplyAsync(db::buyWithLock).join()));
            } finally {
                over.set(true);
                poller.join();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aLockOfTheSessionIsGivenBackWhenAnOrderIsCutShort(Server server) {
        boolean maria = server.isInnoDb();
        try (Db db = Db.shop(server, 5)) {
            Race race = db.twice(() -> db.inTransaction(() -> {
                db.execute(maria ? "select get_lock('shop', 50)" : "select pg_advisory_lock(7)");
                try {
                    while (db.stock() > 0) {
                        Thread.onSpinWait();
                    }
                    return true;
                } finally {
                    db.execute(maria ? "select release_lock('shop')" : "select pg_advisory_unlock(7)");
                }
            }));
            assertThat(race.timeLimit(Duration.ofMillis(500)).explore().complete())
                    .isFalse();
            assertThat(db.number(
                            maria
                                    ? "select 1 - is_free_lock('shop')"
                                    : "select count(*) from pg_locks where locktype = 'advisory' and objid = 7"))
                    .isZero();
        }
    }
}
