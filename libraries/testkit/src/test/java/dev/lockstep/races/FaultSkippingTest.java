package dev.lockstep.races;

import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Race;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Faults that cannot differ are played once, and nothing is lost by that. */
class FaultSkippingTest {

    /** One transaction of so many statements, which locks and changes the row that all calls share. */
    static Race.Action buyer(Db db, int statements) {
        return () -> db.inTransaction(() -> {
            for (int lookUp = 0; lookUp < statements - 2; lookUp++) {
                db.number("select count(*) from price where id = ?", lookUp);
            }
            return db.buyWithLock();
        });
    }

    static Db shop(Server server) {
        Db db = Db.shop(server, 5);
        db.execute("create table price (id int primary key)");
        return db;
    }

    @Test
    @Tag("slow")
    void aCrashAnywhereInOneTransactionIsOneCaseUnlessAnEffectLiesBetween() {
        try (Db db = shop(Server.MARIADB)) {
            // The other is the crash after the commit.
            assertThat(oneLine(passes(db.race().run("buy", buyer(db, 20)).faults(Fault.CRASH))))
                    .contains("played: 2 CRASH");
            assertThat(oneLine(passes(db.race()
                            .run("buy", buyer(db, 20))
                            .faults(Fault.CRASH)
                            .everyOrder())))
                    .contains("played: 22 CRASH");
            Race.Action mailing = () -> db.inTransaction(() -> {
                db.buyWithLock();
                Race.effect("mail");
                return db.stock();
            });
            assertThat(oneLine(
                            passes(db.race().run("buy", mailing).ignore("mail").faults(Fault.CRASH))))
                    .contains("played: 3 CRASH");
            assertThat(passes(db.race().run("buy", buyer(db, 20)).faults()).played())
                    .isLessThanOrEqualTo(100);
        }
    }

    /** Nothing is judged, so the search goes to its end. */
    private static Set<String> outcomes(Db db, boolean everyOrder, AtomicLong played) {
        Map<String, String> endings = new ConcurrentSkipListMap<>();
        Set<String> outcomes = new HashSet<>();
        Map<String, Supplier<Object>> calls =
                Map.of("buy", db::buy, "count", () -> db.jdbc.update("insert into price select stock from product"));
        Race race = db.race()
                .ignore("product", "price")
                .faults()
                .timeLimit(Duration.ofMinutes(5))
                .invariant("looks", () -> {
                    outcomes.add(endings + " " + db.stock() + " " + db.jdbc.queryForList("select id from price"));
                    endings.clear();
                });
        new TreeMap<>(calls)
                .forEach((name, call) -> race.run(name, () -> {
                    endings.put(name, "cut short");
                    try {
                        endings.put(name, String.valueOf(call.get()));
                    } catch (RuntimeException e) {
                        endings.put(name, "threw");
                    }
                }));
        played.set(passes(everyOrder ? race.everyOrder() : race).played());
        return outcomes;
    }

    @Tag("slow")
    @Test
    void theOutcomesAreThoseOfPlayingThemAll() {
        try (Db db = shop(Server.MARIADB)) {
            AtomicLong some = new AtomicLong();
            AtomicLong all = new AtomicLong();
            assertThat(outcomes(db, false, some)).hasSizeGreaterThan(8).isEqualTo(outcomes(db, true, all));
            assertThat(some.get()).isLessThan(all.get() / 2);
        }
    }
}
