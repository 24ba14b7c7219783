package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** After a kill the next race puts things back. {@link KillBenchmark} kills at random moments. */
@Tag("slow")
class KillTest {
    private static final String RECOVERED = "An earlier race on this database did not end.";

    /** It kills once the server has the text for that time. */
    private static void killAt(HikariDataSource account, String text, int time) throws Exception {
        AtomicInteger seen = new AtomicInteger();
        KilledRace.run(account, message -> message.contains(text) && seen.incrementAndGet() == time, 0);
        assertThat(seen).as("times that '" + text + "' was sent").hasValue(time);
    }

    @ParameterizedTest
    @CsvSource({
        "MARIADB, drop trigger if exists `note`, 1",
        "MARIADB, insert into product values (3, 2",
        "MARIADB, ` force, 1",
        "MARIADB, drop trigger if exists `note`, 2",
        "MYSQL, drop trigger if exists `note`, 1",
        "MYSQL, delete t from, 1",
        "POSTGRESQL, insert into product values (3, 1",
        "POSTGRESQL, drop function if exists, 1"
    })
    void theDumpIsAsItWas(Server server, String text, int time) throws Exception {
        try (Db db = KilledRace.database(server, true);
                HikariDataSource admin = db.plainAdminPool()) {
            Dump dump = new Dump(server, admin);
            List<String> before = KilledRace.content(server, dump);
            killAt(admin, text, time);
            assertThat(db.leftOvers()).isNotEmpty();
            assertThat(KilledRace.next(db.pool)).contains(RECOVERED);
            assertThat(KilledRace.content(server, dump)).isEqualTo(before);
            assertThat(KilledRace.next(db.pool)).doesNotContain(RECOVERED);
        }
    }

    @ParameterizedTest
    @EnumSource
    void whatOthersHaveWrittenSinceStays(Server server) throws Exception {
        try (Db db = KilledRace.database(server, true);
                HikariDataSource admin = db.plainAdminPool()) {
            killAt(admin, "insert into product values (3", 1);
            db.execute(
                    "insert into product values (4, 4)",
                    "update product set stock = 70 where id = 7",
                    "delete from product where id = 2");
            assertThat(KilledRace.next(db.pool))
                    .contains("put back what it had written to audit, product and review", "1 row of product stayed");
            assertThat(db.jdbc.queryForList("select concat(id, ':', stock) from product order by id", String.class))
                    .containsExactly("1:1", "4:4", "7:70");
            assertThat(db.jdbc.queryForList("select n from audit order by n", Integer.class))
                    .containsExactly(1, 1, 2);
            assertThat(db.number("select count(*) from review")).isEqualTo(3);
            assertThat(db.leftOvers()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, false", "MARIADB, true", "POSTGRESQL, false"})
    void aTableThatHasBeenMadeAnewIsLeftAlone(Server server, boolean rowsOnly) throws Exception {
        try (Db db = KilledRace.database(server, false);
                HikariDataSource account = rowsOnly ? db.rowsOnlyPool() : db.plainAdminPool()) {
            killAt(account, "insert into product values (3", 1);
            db.execute(
                    "drop table review",
                    "drop table product",
                    "create table product (id int primary key, stock int not null)",
                    "insert into product values (7, 70)");
            assertThat(KilledRace.next(db.pool)).contains("An earlier race");
            assertThat(db.jdbc.queryForList("select stock from product", Integer.class))
                    .containsExactly(70);
            assertThat(db.leftOvers()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void withNoJournalTheRowsComeBackFromAFile(Server server) throws Exception {
        try (Db db = KilledRace.database(server, false);
                HikariDataSource admin = db.plainAdminPool();
                HikariDataSource clerk = db.rowsOnlyPool()) {
            Dump dump = new Dump(server, admin);
            List<String> before = KilledRace.content(server, dump);
            killAt(clerk, "insert into product values (3", 1);
            assertThat(db.number("select count(*) from review")).isOne();
            assertThat(KilledRace.next(clerk)).contains(RECOVERED, "product and review");
            assertThat(KilledRace.content(server, dump)).isEqualTo(before);
        }
    }
}
