package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A write that Lockstep could not compare is refused by name, before it is sent. */
class UnseenWritesTest {
    private static Db withOtherDatabase(Server server) {
        Db db = Db.shop(server, 5);
        db.execute(
                "drop database if exists other",
                "create database other",
                "create table other.log (id int primary key, n int)",
                "insert into other.log values (7, 0)",
                "create function other.bump() returns int deterministic begin update log set n = n + 1; return 1; end",
                "create view window_on_log as select * from other.log",
                "create table audited (n int)",
                "create trigger audit after insert on audited for each row update other.log set n = n + 1",
                "create procedure inner_step() update other.log set n = n + 1",
                "create procedure outer_step() call inner_step()");
        return db;
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void howeverItGetsToAnotherDatabase(Server server) {
        try (Db db = withOtherDatabase(server)) {
            for (String sql : List.of(
                    "/* update for Log */ update other.log set n = 1",
                    "update # a comment\n `other` . `log` set n = 1",
                    "update product p join other.log l on l.id = p.id set l.n = 1",
                    "update product, other.log set n = 1",
                    "delete l from product p join other.log as l on l.id = p.id",
                    "delete from l using product p, other.log l where l.id = p.id",
                    "replace low_priority other.log values (7, 1)",
                    "update window_on_log set n = 1",
                    "insert into audited values (1)",
                    "call outer_step()",
                    "select other.bump()",
                    "prepare hidden from 'update other.log set n = 1'")) {
                refuses(
                        db.race().run("a", () -> db.jdbc.execute(sql)).call("b", db::stock),
                        "a call writes to other.log");
                assertThat(db.number("select sum(n) from other.log")).as(sql).isZero();
            }
            refuses(
                    db.twice(() -> db.inTransaction(() -> {
                        db.execute("use other");
                        return db.jdbc.update("update log set n = 1");
                    })),
                    "a call writes to other.log");
            assertThat(db.number("select sum(n) from other.log")).isZero();
        }
    }

    @Test
    void readingAnotherDatabaseIsNoObstacle() {
        try (Db db = withOtherDatabase(Server.MARIADB)) {
            passes(db.twice(() ->
                    db.jdbc.update("update product p join other.log l on l.id = p.id set p.stock = p.stock + l.n + 1")
                            + db.jdbc.update("delete from product where id in (select n from other.log)")));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "insert into outbox values (1)",
                "select enqueue()",
                "update audited set n = 1",
                "do $$ begin execute 'insert into outbox values (1)'; end $$",
                "with sent as (insert into outbox values (1)) select 1"
            })
    void howeverItGetsToATableThatTheAccountCannotRead(String sql) {
        try (Db db = new Db(
                        Server.POSTGRESQL,
                        "create table outbox (n int)",
                        "create table audited (n int)",
                        "insert into audited values (0)",
                        "create function enqueue() returns void language sql as 'insert into outbox values (1)'",
                        "create function audit() returns trigger language plpgsql as $$ begin perform enqueue(); return new; end $$",
                        "create trigger audit after update on audited for each row execute function audit()");
                HikariDataSource pool = db.poolAs(
                        "clerk",
                        "jdbc:lockstep:",
                        "grant usage on schema public to clerk",
                        "grant all on audited to clerk",
                        "grant insert on outbox to clerk")) {
            Race.Action send = () -> new JdbcTemplate(pool).execute(sql);

            refuses(Race.on(pool).run("a", send).run("b", send), "a call writes to outbox", "cannot read");
            assertThat(db.number("select count(*) from outbox")).isZero();
        }
    }

    @Test
    void onMariaDbATableThatCannotBeReadMattersOnlyIfItIsWritten() {
        try (Db db = new Db(Server.MARIADB, "create table outbox (n int)", "create table bill (n int)");
                HikariDataSource pool = db.poolAs(
                        "clerk",
                        "jdbc:lockstep:",
                        "grant process on *.* to clerk",
                        "grant all on races.bill to clerk",
                        "grant insert on races.outbox to clerk")) {
            Function<String, Race> into = table -> Race.on(pool)
                    .run("a", () -> new JdbcTemplate(pool).execute("insert into " + table + " values (1)"))
                    .run("b", () -> new JdbcTemplate(pool).execute("select * from bill"));

            passes(into.apply("bill"));
            refuses(into.apply("outbox"), "a call writes to outbox", "cannot read");
        }
    }
}
