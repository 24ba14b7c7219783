package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.HANG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The sleeps here are the application's own back-off. No order depends on them. */
@Tag("slow")
class PollingTest {
    private static Db withMutex(Server server) {
        Db db = Db.shop(server, 5);
        db.execute("create table mutex (id int primary key, expires bigint)", "insert into mutex values (1, 0)");
        return db;
    }

    private static boolean take(Db db) {
        return db.jdbc.update(
                        "update mutex set expires = ? where id = 1 and expires < ?",
                        System.currentTimeMillis() + 3_000,
                        System.currentTimeMillis())
                == 1;
    }

    private static int sellAndRelease(Db db) {
        db.sellFrom(db.stock());
        return db.jdbc.update("update mutex set expires = 0 where id = 1");
    }

    @ParameterizedTest
    @CsvSource({"POSTGRESQL, 5, true", "MARIADB, 5, true", "POSTGRESQL, 0, false"})
    void aPolledLeaseIsSafe(Server server, int backOff, boolean inTransaction) {
        try (Db db = withMutex(server)) {
            Report report = passes(db.twice(() -> {
                while (!(inTransaction ? db.inTransaction(() -> take(db)) : take(db))) {
                    Thread.sleep(backOff);
                }
                return sellAndRelease(db);
            }));

            assertThat(oneLine(report)).contains("A call polls at");
            assertThat(report.played()).isLessThan(150);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select count(*) from (select from mutex for update skip locked) free",
                "select pg_try_advisory_xact_lock(1)::int"
            })
    void soIsALockOfTheServerThatIsPolled(String tryLock) {
        try (Db db = withMutex(Server.POSTGRESQL)) {
            Report report = passes(db.twice(() -> {
                while (!db.inTransaction(() -> db.number(tryLock) == 1 && db.sellFrom(db.stock()))) {
                    Thread.sleep(5);
                }
                return true;
            }));

            // No order is skipped around an advisory lock.
            assertThat(report.played()).isLessThan(200);
        }
    }

    @Test
    void aBugBehindAPolledLockIsStillFound() {
        try (Db db = withMutex(Server.POSTGRESQL)) {
            assertThat(finds(ANOMALY, db.twice(() -> {
                        while (!take(db)) {
                            Thread.sleep(5);
                        }
                        int stock = db.stock();
                        db.execute("update mutex set expires = 0");
                        return db.sellFrom(stock);
                    })))
                    .contains("stock 4");
        }
    }

    @Test
    void aFewQuickTriesRunOutAndWhatFollowsIsRaced() {
        try (Db db = withMutex(Server.POSTGRESQL)) {
            assertThat(finds(ANOMALY, db.twice(() -> {
                        for (int tries = 0; tries < 3 && !take(db); tries++) {
                            Thread.sleep(5);
                        }
                        return sellAndRelease(db);
                    })))
                    .contains("stock 4");
        }
    }

    @Test
    void aLoopThatEndsByItselfIsNoPollHoweverSlow() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Report report = passes(db.race()
                    .run("slow", () -> {
                        for (int i = 0; i < 4; i++) {
                            db.stock();
                            Thread.sleep(i < 3 ? 210 : 0);
                        }
                    })
                    .run("other", () -> {})
                    .maxOrders(100));

            assertThat(oneLine(report)).doesNotContain("polls");
            assertThat(report.played()).isEqualTo(6);
        }
    }

    @Test
    void aRetryThatItsSnapshotDoomsIsAHangWithTheStatementsThatRepeat() {
        try (Db db = new Db(Server.MARIADB, "create table seen (id int primary key)")) {
            Supplier<Race> race = () -> db.twice(() -> db.inTransaction(() -> {
                while (db.number("select count(*) from seen") == 0
                        && db.jdbc.update("insert ignore into seen values (1)") == 0) {
                    Thread.onSpinWait();
                }
                return true;
            }));

            String found = finds(HANG, race.get());

            assertThat(found)
                    .contains(
                            "for ever", "What repeats: select count(*) from seen; insert ignore into seen", "snapshot")
                    .hasSizeLessThan(3_000);
            finds(HANG, race.get().only(Races.orderOf(found)));
        }
    }
}
