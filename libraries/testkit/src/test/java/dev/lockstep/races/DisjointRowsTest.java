package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DisjointRowsTest {
    private static void advance(Db db, long id) {
        for (int step = 1; step <= 8; step++) {
            db.jdbc.update("update job set step = ? where id = ?", step, id);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void callsThatKeepToTheirOwnRowsNeedFewOrders(Server server) {
        try (Db db = new Db(
                server,
                "create table job (id IDENTITY, name varchar(9), step int)",
                "insert into job (name) values ('a'), ('b')")) {
            Function<String, Race.Action> create =
                    name -> () -> advance(db, db.insert("insert into job (name, step) values (?, 0)", name));

            assertThat(passes(db.race().run("a", () -> advance(db, 1)).run("b", () -> advance(db, 2)))
                            .played())
                    .isLessThan(150);
            assertThat(passes(db.race().run("a", create.apply("a")).run("b", create.apply("b")))
                            .played())
                    .isLessThan(150);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void soDoThoseThatGiveTheirNewRowsKeys(Server server) {
        try (Db db = new Db(server, "create table job (id bigint primary key, step int)")) {
            Function<Integer, Race.Action> create = id -> () -> {
                db.execute("insert into job values (" + id + ", 0)");
                advance(db, id);
            };

            assertThat(passes(db.race().run("a", create.apply(1)).run("b", create.apply(2)))
                            .played())
                    .isLessThan(150);
        }
    }

    @Test
    void aRaceIsSizedByItsOverlapsAndNotByItsSerialOrder() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table item (id int primary key)",
                "create table setting (id int primary key)")) {
            Report report = passes(db.twice(() -> db.number("select count(*) from item") == 0
                    && IntStream.range(0, 8)
                            .allMatch(id -> db.number("select count(*) from setting where id = " + id) == 0)
                    && db.jdbc.update("insert into item values (1) on conflict do nothing") == 1));

            assertThat(report.played()).isLessThan(150);
        }
    }

    @Test
    void aDoubledQuestionMarkPinsNoWrongRow() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table t (id int primary key, tenant int, j jsonb)",
                "insert into t values (1, 2, '{}'), (2, 2, '{}')")) {
            finds(
                    ANOMALY,
                    db.race()
                            .call(
                                    "a",
                                    () -> IntStream.range(0, 4)
                                            .mapToObj(i -> db.jdbc.queryForObject(
                                                    "select j ?? 'k' from t where id = ? and tenant = ?",
                                                    String.class,
                                                    1,
                                                    2))
                                            .collect(joining())
                                            .matches("f+t+f+"))
                            .run(
                                    "b",
                                    () -> db.execute(
                                            "select 1",
                                            "update t set j = '{\"k\": 1}' where id = 1",
                                            "update t set j = '{}' where id = 1")));
        }
    }
}
