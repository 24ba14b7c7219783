package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Harm;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.http.ResponseEntity;

/** What differs between two executions of one order needs no knob where it is harmless, and is named truly where it is not. */
class RepeatabilityTest {
    @Test
    @Tag("slow")
    void anAgeAndADurationNeedNoKnobAndHideNoLostUpdate() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table task (id int primary key, runs int, age bigint, took bigint)",
                "insert into task values (1, 0, 0, 0)")) {
            long started = System.currentTimeMillis();
            Function<String, Race> race = lock -> db.twice(() -> db.inTransaction(() -> {
                long begun = System.nanoTime();
                int runs = db.number("select runs from task" + lock);
                return db.jdbc.update(
                        "update task set runs = ?, age = ?, took = ?",
                        runs + 1,
                        System.currentTimeMillis() - started,
                        (System.nanoTime() - begun) / 1_000_000);
            }));

            assertThat(oneLine(passes(race.apply(" for update")))).contains("elapsed times", "task.age");
            assertThat(finds(ANOMALY, race.apply(""))).contains("task ends with runs 1");
        }
    }

    private static Race preparing(Db db, int id) {
        Set<String> prepared = ConcurrentHashMap.newKeySet();
        Function<String, Callable<Boolean>> take = node -> () -> {
            if (prepared.add(node)) {
                db.jdbc.update("insert into product values (?, 1) on conflict do nothing", id);
            }
            return db.jdbc.update("update product set stock = 0 where id = ? and stock = 1", id) == 1;
        };
        return db.race().call("a", take.apply("a")).call("b", take.apply("b"));
    }

    @Test
    void aFirstCallMayDifferOnlyIfThatChangesNothing() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            assertThat(oneLine(passes(preparing(db, 7)))).contains("on a first call only", "insert into product");
            refuses(preparing(db, 8), "insert into product", "whose rows Lockstep has put back");
        }
    }

    @Test
    void aCacheOfWhatNobodyWritesNeedsNoKnob() {
        try (Db db = Db.shop(Server.MARIADB, 5)) {
            db.execute("create table setting (n int)", "insert into setting values (1)");
            Map<String, Integer> cache = new ConcurrentHashMap<>();

            finds(
                    ANOMALY,
                    db.twice(() ->
                            cache.computeIfAbsent("on", key -> db.number("select n from setting")) > 0 && db.buy()));
        }
    }

    @Test
    void anErrorPageWithARunningNumberIsAFinding() {
        try (Db db = new Db(Server.POSTGRESQL, "create table liked (id int primary key)")) {
            AtomicInteger errors = new AtomicInteger();
            Report report = db.twice(() -> {
                        try {
                            return ResponseEntity.ok("{\"new\":"
                                    + (db.number("select count(*) from liked") == 0
                                            && db.jdbc.update("insert into liked values (1)") > 0)
                                    + "}");
                        } catch (DuplicateKeyException e) {
                            return ResponseEntity.status(500)
                                    .body("{\"details\":\"error " + errors.incrementAndGet() + "\"}");
                        }
                    })
                    .explore();

            assertThat(report.finding().orElseThrow().harm()).isEqualTo(Harm.ERROR);
            assertThat(report.toString()).contains("answered 500");
        }
    }

    @Test
    @Tag("slow")
    void aRefusalShowsTheStatementAndOffersToIgnoreOnlyWhatNoCallReads() {
        try (Db db = new Db(
                Server.POSTGRESQL, "create table game (score int, dice int)", "insert into game values (0, 0)")) {
            refuses(
                    db.twice(() -> db.jdbc.update("update game set dice = random() * 1000000")),
                    "update game set dice = random()",
                    "The server works the value out",
                    ".ignore(\"game.dice\")");
            assertThatThrownBy(db.twice(() -> db.jdbc.update(
                            "update game set score = ?",
                            db.number("select score from game")
                                    + ThreadLocalRandom.current().nextInt(1_000_000)))::check)
                    .hasMessageContainingAll(
                            "update game set score = ", "something in Java", "could hide a lost update")
                    .hasMessageNotContaining(".ignore(");
        }
    }

    @Test
    void aVersionCheckThatFailsWithNoOtherCallIsShown() {
        try (Db db = new Db(Server.MARIADB, "create table item (version int)", "insert into item values (null)")) {
            refuses(
                    db.twice(() -> Optional.of(db.jdbc.update("update item set version = 1 where version = null"))
                            .filter(rows -> rows > 0)
                            .orElseThrow()),
                    "1 update item set version = 1 where version = null",
                    "0 rows changed",
                    "a version that is NULL");
        }
    }
}
