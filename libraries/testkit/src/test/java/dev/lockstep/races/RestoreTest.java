package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

class RestoreTest {
    private static final String[] FAMILY = {
        "create table parent (id int primary key, name varchar(9) unique, favourite int, twice int generated always as (id * 2) stored)",
        "create table child (id int primary key, parent_id int, foreign key (parent_id) references parent (id) on delete cascade)",
        "alter table parent add foreign key (favourite) references child (id) on delete set null",
        "create table audit (what varchar(20))",
        "insert into parent (id, name) values (2, 'b'), (1, 'a')",
        "insert into child values (10, 1), (20, 2)",
        "update parent set favourite = 10",
        "insert into audit values ('same'), ('same')"
    };

    private static String dump(Db db, String... tables) {
        return Stream.of(tables)
                .map(table -> db.jdbc
                        .query("select * from " + table, (row, number) -> {
                            List<String> values = new ArrayList<>();
                            for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
                                // Connector/J makes no object of a zero date or a negative time.
                                Object value = db.server == Server.MYSQL ? row.getBytes(i) : row.getObject(i);
                                values.add(
                                        value instanceof byte[] bytes
                                                ? HexFormat.of().formatHex(bytes)
                                                : row.getString(i));
                            }
                            return values;
                        })
                        .toString())
                .collect(joining("\n"));
    }

    private static void addTriggers(Db db) {
        if (db.server.isInnoDb()) {
            db.execute(
                    "create trigger shout before insert on parent for each row set new.name = upper(new.name)",
                    "create trigger note after delete on parent for each row insert into audit values (concat('{gone} ', old.id))",
                    "create trigger keep before delete on audit for each row signal sqlstate '45000'");
        } else {
            db.execute(
                    "create function shout() returns trigger language plpgsql as $$ begin new.name = upper(new.name); return new; end $$",
                    "create function note() returns trigger language plpgsql as $$ begin insert into audit values ('{gone} ' || old.id); return old; end $$",
                    "create function keep() returns trigger language plpgsql as $$ begin raise 'append only'; end $$",
                    "create trigger shout before insert on parent for each row execute function shout()",
                    "create trigger note after delete on parent for each row execute function note()",
                    "create trigger keep before delete or truncate on audit execute function keep()",
                    "alter table audit enable always trigger keep");
        }
    }

    private static void raceTheFamily(Db db, DataSource pool) {
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        String before = dump(db, "parent", "child", "audit");
        passes(Race.on(pool)
                .run("delete", () -> jdbc.update("delete from parent where id = 1"))
                .run("rename", () -> jdbc.update("update parent set name = 'c' where id = 2"))
                .beforeEach(
                        () -> assertThat(dump(db, "parent", "child", "audit")).isEqualTo(before))
                .invariant(
                        "the trigger fires",
                        () -> assertThat(db.number("select count(*) from audit"))
                                .isEqualTo(3)));
        assertThat(dump(db, "parent", "child", "audit")).isEqualTo(before);
        assertThatThrownBy(() -> db.execute("delete from audit")).isNotNull();
    }

    @ParameterizedTest
    @EnumSource
    void rowsComeBackInTheirOrderThroughCascadesCirclesAndTriggers(Server server) {
        try (Db db = new Db(server, FAMILY)) {
            addTriggers(db);
            raceTheFamily(db, db.pool);
        }
    }

    @Test
    void theOwnerOfPostgresTablesNeedsNoOtherRight() {
        try (Db db = new Db(Server.POSTGRESQL, FAMILY)) {
            addTriggers(db);
            try (HikariDataSource pool = db.poolAs(
                    "owner",
                    "jdbc:lockstep:",
                    "grant all on schema public to owner",
                    "grant all on all tables in schema public to owner")) {
                JdbcTemplate jdbc = new JdbcTemplate(pool);
                Race.Action delete = () -> jdbc.update("delete from parent");
                refuses(
                        Race.on(pool).run("first", delete).run("second", delete),
                        "could not put back",
                        "session_replication_role");
                assertThat(db.number("select count(*) from parent")).isEqualTo(2);
                Stream.of("parent", "child", "audit")
                        .forEach(table -> db.execute("alter table " + table + " owner to owner"));
                raceTheFamily(db, pool);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, 0, definer", "MYSQL, 1, definer", "MYSQL, 0, --log-bin-trust-function-creators"})
    void aTriggerThatCouldNotBeMadeAgainIsNotDropped(Server server, int trusting, String advice) {
        try (Db db = new Db(server, FAMILY)) {
            db.execute("set global log_bin_trust_function_creators = " + trusting);
            addTriggers(db);
            try (HikariDataSource pool =
                    db.poolAs("app", "jdbc:lockstep:", "grant all on races.* to app", "grant process on *.* to app")) {
                Race.Action delete = () -> new JdbcTemplate(pool).update("delete from parent");
                refuses(Race.on(pool).run("first", delete).run("second", delete), "could not put back", advice);
                assertThat(db.number("select count(*) from information_schema.triggers where trigger_schema = 'races'"))
                        .isEqualTo(3);
                assertThat(db.number("select count(*) from parent")).isEqualTo(2);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void everyTypeComesBackExactly(Server server) {
        String[] types = server.isInnoDb()
                ? new String[] {"""
                    create table `odd name` (id int auto_increment primary key, f float, d double, n decimal(30, 10), u bigint unsigned, b bit(9),
                      bytes blob, t text, l varchar(9) character set latin1, e enum('x', 'y'), s set('x', 'y'), j json, day date, y year, tm time(3),
                      ts timestamp(6) null on update current_timestamp(6), g geometry, uid uuid, ip inet6, hidden int invisible default 5)""", """
                    set statement sql_mode = 'NO_AUTO_VALUE_ON_ZERO' for insert into `odd name` values (0, 1.2345678, 1e-300, -1.5, 18446744073709551615,
                      b'100000001', x'00ff27', 'it''s \\\\ {fn x} ? 😀', 'é', 'y', 'x,y', '{"a": [1]}', '0000-00-00', 2024, '-10:00:00.5',
                      '2024-10-27 00:30:00.123456', point(1, 2), uuid(), '::1')""", "insert into `odd name` (id) values (5)"}
                : new String[] {
                    "create type mood as enum ('x', 'y')", """
                    create table "odd name" (id int generated always as identity, f real, d float8, n numeric, m money, b bit(9), bytes bytea,
                      t text, c char(4), e mood, j json, jb jsonb, a text[], r int4range, i interval, ts timestamptz, day date, p point, x xml, ok boolean,
                      uid uuid, ip inet, v tsvector)""", """
                    insert into "odd name" values (default, 1.2345678, 'NaN', -1.50, 1.5, b'100000001', '\\x00ff27', 'it''s \\ {fn x} ? 😀', 'a', 'y', '{"a":  [1]}',
                      '{"a": null}', '{"a b",NULL}', '[1,5)', '1 mon 2 s', '2024-10-27 00:30:00.123456Z', 'infinity', '(1,2)', '<a/>', true, gen_random_uuid(), '::1', 'a b')""", "insert into \"odd name\" default values"
                };
        if (server == Server.MYSQL) {
            types[0] =
                    types[0].replace("uid uuid, ip inet6, hidden int invisible default 5", "uid char(36), ip char(9)");
            types[1] =
                    types[1].replaceFirst(".* for insert", "insert /*+ set_var(sql_mode = 'NO_AUTO_VALUE_ON_ZERO') */");
        }
        try (Db db = new Db(server, types)) {
            String table = server.isInnoDb() ? "`odd name`" : "\"odd name\"";
            Supplier<String> rows =
                    () -> dump(db, table) + db.jdbc.queryForList("select cast(f as decimal(20, 12)) from " + table);
            String before = rows.get();
            passes(db.race()
                    .run("change", () -> db.execute("update " + table + " set t = 'new', f = 2"))
                    .run("delete", () -> db.execute("delete from " + table + " where e = 'y'")));
            assertThat(rows.get()).isEqualTo(before);
            passes(db.twice(() -> db.jdbc.update("update " + table + " set t = concat(t, '.')")));
            assertThat(rows.get()).isEqualTo(before);
        }
    }

    @Test
    void partitionsAndOtherSchemasComeBackAndUntouchedTablesAreNotRewritten() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "drop schema if exists books cascade",
                "create schema books",
                "create table books.entry (id int primary key, n int) partition by range (id)",
                "create table books.low partition of books.entry for values from (0) to (10)",
                "create table books.high partition of books.entry for values from (10) to (20)",
                "insert into books.entry values (1, 0)",
                "create table bystander (n int)",
                "insert into bystander values (1)")) {
            String version = dump(db, "(select xmin, ctid from bystander) b");
            finds(
                    ANOMALY,
                    db.twice(() -> db.jdbc.update(
                            "update books.entry set id = 11, n = ?", db.number("select n from books.entry") + 1)));
            assertThat(dump(db, "books.entry", "(select xmin, ctid from bystander) b"))
                    .isEqualTo("[[1, 0]]\n" + version);
            db.execute("drop schema books cascade");
        }
    }

    @Test
    @Tag("slow")
    void aWriteThatNoStatementShowsIsStillComparedAndPutBack() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            db.execute(
                    "create function set_stock() returns int language sql as 'update product set stock = current_setting(''my.stock'')::int returning 1'",
                    "create view innocent as select set_stock()");
            Race.Action sell = () -> db.inTransaction(() -> {
                db.execute("set local my.stock = " + (db.stock() - 1));
                return db.number("select * from innocent");
            });
            assertThat(finds(ANOMALY, db.race().run("first", sell).run("second", sell)))
                    .contains("stock 9");
            assertThat(db.stock()).isEqualTo(10);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTableOfIdBlocksIsLeftAloneOnRequest(Server server) {
        try (Db db = new Db(
                server,
                "create table block (next int)",
                "insert into block values (0)",
                "create table item (id int primary key)")) {
            Deque<Integer> ids = new ArrayDeque<>();
            Callable<Integer> add = () -> {
                if (ids.isEmpty()) {
                    db.execute("update block set next = next + 3");
                    int next = db.number("select next from block");
                    ids.addAll(List.of(next - 3, next - 2, next - 1));
                }
                int id = ids.remove();
                db.jdbc.update("insert into item values (?)", id);
                return id;
            };
            assertThat(oneLine(passes(db.twice(add).idTable("block")))).contains("not put back: block");
            assertThat(db.number("select next from block")).isGreaterThan(10);
            assertThat(db.number("select count(*) from item")).isZero();
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void rowsComeBackWhenTimeRunsOutInTheMiddleOfAnOrder(Server server) {
        try (Db db = Db.shop(server, 5)) {
            Race race = db.twice(() -> db.buyInOneStatement()
                            && db.inTransaction(() -> {
                                db.buyInOneStatement();
                                db.execute(server.isInnoDb() ? "select sleep(30)" : "select pg_sleep(30)");
                                return true;
                            }))
                    .timeLimit(Duration.ofSeconds(1));
            assertThatThrownBy(race::check)
                    .isInstanceOf(AssertionError.class)
                    .hasMessageContainingAll("did not finish", "after 0 orders", "first was still running at");
            assertThat(db.stock()).isEqualTo(5);
            assertThat(db.buyWithLock()).isTrue();
        }
    }

    @Test
    void theDeadRowsOfEarlierOrdersFailNoSerializableTransaction() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table wide (id int primary key, n int, pad char(1400))",
                "insert into wide values (1, 0, ''), (2, 0, '')")) {
            IntFunction<Race.Action> add = id -> () -> db.serializably(() -> db.jdbc.update(
                    "update wide set n = ? where id = ?", db.number("select n from wide where id = 2") + 1, id));
            passes(db.race().run("first", add.apply(1)).run("second", add.apply(2)));
        }
    }
}
