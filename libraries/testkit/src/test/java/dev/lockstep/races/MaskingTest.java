package dev.lockstep.races;

import static dev.lockstep.races.Races.*;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import java.time.LocalDateTime;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Bugs that stand right beside a generated value, and must not be masked with it. */
class MaskingTest {
    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aCursorThatPassesAnIdWhichCommitsLateIsFound(Server server) {
        try (Db db = new Db(
                server,
                "create table event (id IDENTITY, name varchar(9))",
                "create table relay (id int primary key, last_id bigint)",
                "insert into relay values (1, 0)")) {
            Function<String, Race.Action> publish =
                    name -> () -> db.inTransaction(() -> db.jdbc.update("insert into event (name) values (?)", name));
            Callable<Integer> relay = () -> {
                List<Long> ids =
                        db.jdbc.queryForList("select e.id from event e, relay r where e.id > r.last_id", Long.class);
                db.jdbc.update("update relay set last_id = ?", ids.stream().reduce(0L, Math::max));
                return ids.size();
            };
            assertThat(finds(
                            ANOMALY,
                            db.race()
                                    .run("a", publish.apply("a"))
                                    .run("b", publish.apply("b"))
                                    .call("relay", relay)))
                    .contains("by their order: event.id");
        }
    }

    @Test
    void bytesThatAreTextAreComparedWordByWord() {
        try (Db db = new Db(Server.POSTGRESQL, "create table ticket (id IDENTITY, who varchar(9))")) {
            finds(ANOMALY, db.twice(() -> {
                int position = db.number("select count(*) from ticket");
                int id = db.number("insert into ticket (who) values ('x') returning id");
                return ("{\"id\":" + id + ",\"position\":" + position + "}").getBytes(UTF_8);
            }));
        }
    }

    @Test
    void thePartOfATokenThatIsNotRandomIsCompared() {
        try (Db db = new Db(Server.POSTGRESQL, "create table invoice (number varchar(60))")) {
            Supplier<Integer> issue = () -> db.jdbc.update(
                    "insert into invoice values (?)",
                    "INV-000" + db.number("select count(*) from invoice") + "-" + UUID.randomUUID());
            finds(ANOMALY, db.twice(issue::get));
            passes(db.twice(() -> db.inTransaction(() -> {
                db.execute("lock table invoice");
                return issue.get();
            })));
        }
    }

    @Test
    void aRandomDelayHidesNoLostMonth() {
        try (Db db =
                new Db(Server.POSTGRESQL, "create table plan (ends timestamp(6))", "insert into plan values (now())")) {
            Function<String, Race> renewals = lock -> db.twice(() -> db.inTransaction(() -> db.jdbc.update(
                    "update plan set ends = ?",
                    db.jdbc
                            .queryForObject("select ends from plan" + lock, LocalDateTime.class)
                            .plusDays(30)
                            .plusNanos(ThreadLocalRandom.current().nextLong(600_000_000_000L)))));
            finds(ANOMALY, renewals.apply(""));
            assertThat(oneLine(passes(renewals.apply(" for update")))).contains("random delay", "plan.ends");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void theIdOfARowThatIsDeletedAgainNeverComesTwice(Server server) {
        try (Db db = new Db(
                server,
                "create table hold (id IDENTITY, who varchar(9))",
                "create table log (hold_id bigint, who varchar(9))")) {
            Set<Long> ids = ConcurrentHashMap.newKeySet();
            Function<String, Callable<Boolean>> hold = who -> () -> {
                long id = db.insert("insert into hold (who) values (?)", who);
                db.jdbc.update("insert into log values (?, ?)", id, who);
                db.jdbc.update("delete from hold where id = ?", id);
                return ids.add(id);
            };
            passes(db.race().call("a", hold.apply("a")).call("b", hold.apply("b")));
            assertThat(db.insert("insert into hold (who) values ('z')")).isGreaterThan(Collections.max(ids));
        }
    }
}
