package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TrialsTest {
    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void whatHeldIsPrintedWithItsCostAndNothingOfItStays(Server server) {
        try (Db db = Db.shop(server, 10)) {
            for (int time = 0; time < 2; time++) {
                assertThat(finds(ANOMALY, db.twice(db::buy)))
                        .containsPattern(
                                "Tried: FOR UPDATE on the read at Db.java:\\d+. Nothing goes wrong in any order")
                        .contains(
                                "Tried: serializable. No data is lost, but one call fails with 40001 and needs a retry.");
            }
            passes(db.twice(() -> db.serializably(() -> db.sellFrom(db.stock())))
                    .tolerate("40001"));
        }
    }

    @Test
    void aPreparedQueryIsTriedWithItsValues() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            db.execute("create table shelf (product int)");
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.inTransaction(() -> db.sellFrom(db.number(
                                    "select p.stock from product p left join shelf s on s.product = p.id where p.id = ?",
                                    7))))))
                    .contains("Tried: FOR UPDATE OF p on the read at");
            passes(db.twice(() -> db.inTransaction(() -> db.sellFrom(db.number(
                    "select p.stock from product p left join shelf s on s.product = p.id for update of p")))));
        }
    }

    @Test
    void whereTheCallsDifferBothReadsAreLocked() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            assertThat(finds(
                            ANOMALY,
                            db.race()
                                    .call("buy", db::buy)
                                    .call(
                                            "return",
                                            () -> db.inTransaction(
                                                    () -> db.sellFrom(db.number("select stock + 2 from product"))))))
                    .contains("Tried: FOR UPDATE on the reads at");
        }
    }

    @Test
    void whatTheServerRefusesIsNotAdvised() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() ->
                                    db.inTransaction(() -> db.sellFrom(db.number("select sum(stock) from product"))))))
                    .contains("Tried: serializable")
                    .doesNotContain("FOR UPDATE");
        }
    }

    @Test
    @Tag("slow")
    void whatFailsIsNotAdvised() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table doctor (id int primary key, on_call boolean)",
                "insert into doctor values (1, true), (2, true)")) {
            IntFunction<Callable<Boolean>> leave = id -> () -> db.inTransaction(
                    () -> db.jdbc.queryForObject("select on_call from doctor where id = ?", Boolean.class, 3 - id)
                            && db.jdbc.update("update doctor set on_call = false where id = ?", id) > 0);
            // The locks would deadlock, and that is told as their cost.
            assertThat(finds(ANOMALY, db.race().call("one", leave.apply(1)).call("two", leave.apply(2))))
                    .containsPattern(
                            "Tried: FOR UPDATE on the read at \\S+ No data is lost, but one call fails with 40P01")
                    .doesNotContain("@Version");

            db.execute("create table shift (id IDENTITY, doctor int)");
            Callable<Boolean> book =
                    () -> db.inTransaction(() -> db.number("select count(*) from shift where doctor = 1") == 0
                            && db.jdbc.update("insert into shift (doctor) values (null), (2)") > 0
                            && db.jdbc.update("update shift set doctor = 1 where doctor is null") > 0);
            db.execute("insert into shift (doctor) values (3), (3)");
            assertThat(finds(ANOMALY, db.twice(book)))
                    .contains("Untried: add a unique key")
                    .doesNotContain("Tried: a unique key");
        }
    }

    @Test
    void aLowerLevelIsTriedWhereTheSnapshotIsTheCause() {
        try (Db db = Db.shop(Server.MARIADB, 10)) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.inTransaction(() -> db.number("select count(*) from product")
                                                    + db.number("select id from product for update")
                                            > 0
                                    && db.sellFrom(db.stock())))))
                    .contains("Tried: read-committed. Nothing goes wrong in any");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void theSchemaIsAsItWasAfterAKeyHasBeenTried(Server server) {
        try (Db db = new Db(
                        server,
                        "create table team (id int primary key)",
                        "insert into team values (1)",
                        "create table person (id IDENTITY, team int, email varchar(50), foreign key (team) references team (id))");
                HikariDataSource admin = db.plainAdminPool()) {
            Function<String, Race> race = same ->
                    db.twice(() -> db.inTransaction(() -> db.number("select count(*) from person where " + same) == 0
                            && db.jdbc.update("insert into person (team, email) values (1, 'a')") > 0));
            Dump dump = new Dump(server, admin);
            List<String> before = dump.lines();

            assertThat(finds(ANOMALY, race.apply("team = 1 and email = 'a'")))
                    .contains("Tried: a unique key on person (team, email).");
            assertThat(finds(ANOMALY, race.apply("team = 1")))
                    .contains(
                            server.isInnoDb() ? "Untried: add a unique key" : "Tried: a unique key on person (team).");

            assertThat(dump.lines()).isEqualTo(before);
        }
    }

    @ParameterizedTest
    @EnumSource
    void theNextRaceDropsAKeyThatAKillHasLeft(Server server) throws SQLException {
        try (Db db = new Db(server, "create table person (id IDENTITY, email varchar(50))");
                HikariDataSource admin = db.plainAdminPool()) {
            try (Connection killed = admin.getConnection()) {
                TableStore store = RaceDatabase.productOf(killed.getMetaData()).store(killed, Db.NAME);
                Table person = store.tables().get(0);
                try (RowWriter writer = store.writer()) {
                    assertThat(writer.journals().start(person)).isTrue();
                    assertThat(writer.addTrialKey(
                                    person, List.of(person.column("email").orElseThrow())))
                            .isTrue();
                }
            }

            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.number("select count(*) from person") == 0
                                    && db.jdbc.update("insert into person (email) values ('a')") > 0)))
                    .contains("person gains 2 rows");
        }
    }

    @Test
    void oneOrderIsPlayedWithNoTrial() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            assertThat(finds(ANOMALY, db.twice(db::buy).only("first:2, second:4, first:2")))
                    .contains("Untried: read the row with PESSIMISTIC_WRITE or FOR UPDATE.")
                    .doesNotContain("Tried:");
        }
    }

    @Test
    void aStateToleratesNoOtherError() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            Supplier<Race> race = () -> db.twice(() -> db.serializably(() -> db.sellFrom(db.stock())));
            assertThat(finds(FAILURE, race.get().tolerate("40P01", "23505")))
                    .contains(".tolerate(\"40001\")")
                    .doesNotContain("PSQLException.class");
            assertThatThrownBy(() -> race.get().tolerate("deadlock"))
                    .hasMessageContaining("'deadlock' is no SQL state");
        }
    }

    @Test
    void aKeyThatWouldBreakTheCallsWithNoOverlapIsNotAdvised() {
        try (Db db = new Db(Server.POSTGRESQL, "create table invoice (id IDENTITY, tenant int, number int)")) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.inTransaction(() -> db.jdbc.update(
                                    "insert into invoice (tenant, number) values (1, ?)",
                                    db.number("select count(*) from invoice where tenant = 1") + 1)))))
                    .contains("Tried: serializable")
                    .doesNotContain("Tried: a unique key");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void noKeyTakesThePlaceOfThatOfAForeignKeyToAnotherDatabase(Server server) {
        try (Db db = new Db(
                server,
                "create database if not exists people",
                "create table if not exists people.person as select 1 as id",
                "alter table people.person add unique (id)",
                "create table profile (id IDENTITY, person int, foreign key (person) references people.person (id))")) {
            try {
                assertThat(finds(
                                ANOMALY,
                                db.twice(() -> db.inTransaction(
                                        () -> db.number("select count(*) from profile where person = 1") == 0
                                                && db.jdbc.update("insert into profile (person) values (1)") > 0))))
                        .contains("Untried: add a unique key");
                assertThat(db.jdbc.queryForList("show index from profile"))
                        .map(index -> index.get("Key_name"))
                        .containsExactly("PRIMARY", "person");
            } finally {
                db.execute("drop table profile", "drop database people");
            }
        }
    }

    @Test
    void whatTheRaceCouldNotPlayATrialHasNotEither() {
        ScheduledExecutorService timer = Race.watch(Executors.newScheduledThreadPool(1));
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            Race.Action withJob = () -> {
                db.buy();
                var unused = timer.scheduleAtFixedRate(() -> {}, 1, 1, TimeUnit.DAYS);
            };
            assertThat(finds(ANOMALY, db.race().run("first", withJob).run("second", db::buy)))
                    .contains("Tried: FOR UPDATE", "Not every order was played.")
                    .doesNotContain("in any");
        } finally {
            timer.shutdownNow();
        }
    }
}
