package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A race undoes what it wrote itself, and nothing else. */
@Tag("slow")
class OtherClientsTest {
    private static final String STOPPED = "another client wrote to the database races";

    private static String nameOfOther(Server server) {
        return server.isInnoDb() ? "app@" : "admin@";
    }

    /** The other client writes once, between the calls of an order and the restore. */
    private static Race disturbed(Race race, DataSource other, String... statements) {
        AtomicBoolean done = new AtomicBoolean();
        return race.invariant(
                        "the moment",
                        () -> Stream.of(statements)
                                .filter(sql -> !done.get())
                                .forEach(new JdbcTemplate(other)::execute))
                .invariant("only once", () -> done.set(true));
    }

    private static List<String> products(Db db) {
        return db.jdbc.queryForList("select concat(id, ':', stock) from product order by id", String.class);
    }

    @ParameterizedTest
    @EnumSource
    void rowsInTheTableOfTheCallsStayAndTheirClientIsNamedAfterItHasGone(Server server) {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool()) {
            db.execute("insert into product values (1, 1), (2, 2)");
            refuses(
                    disturbed(
                                    db.twice(db::buyWithLock),
                                    other,
                                    "insert into product values (3, 3)",
                                    "delete from product where id = 1",
                                    "update product set stock = 9 where id = 2")
                            .invariant("it goes", other::close),
                    STOPPED,
                    "product was written by " + nameOfOther(server));
            assertThat(products(db)).containsExactly("2:9", "3:3", "7:5");
            assertThat(db.leftOvers()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRowThatBothWroteStaysAsTheOtherLeftIt(Server server) {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool()) {
            refuses(
                    disturbed(db.twice(db::buyWithLock), other, "update product set stock = 40"),
                    STOPPED,
                    "1 row that the race had written first could not be put back");
            assertThat(products(db)).containsExactly("7:40");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aNewRowComesBackThatACascadeOfTheRaceTook(Server server) {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool()) {
            db.execute(
                    "create table review (id int primary key, product int, foreign key (product) references product (id) on delete cascade)",
                    "insert into review values (1, 7)");
            AtomicInteger deletes = new AtomicInteger();
            refuses(
                    db.twice(() -> {
                        if (deletes.incrementAndGet() == 3) {
                            new JdbcTemplate(other).update("insert into review values (2, 7)");
                        }
                        return db.jdbc.update("delete from product");
                    }),
                    STOPPED,
                    "review was written by");
            assertThat(db.jdbc.queryForList("select id from review order by id", Integer.class))
                    .containsExactly(1, 2);
        }
    }

    @ParameterizedTest
    @EnumSource
    void rowsStayInATableThatNoCallNamesAndInOneWithNoKey(Server server) {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool()) {
            db.execute("create table note (n int)", "insert into note values (1), (1)");
            refuses(
                    disturbed(db.twice(db::buyWithLock), other, "insert into note values (2)"),
                    STOPPED,
                    "note changed",
                    "Connected now",
                    nameOfOther(server));
            refuses(
                    disturbed(
                            db.twice(() -> db.jdbc.update("insert into note values (3)")),
                            other,
                            "insert into note values (3)",
                            "delete from note where n = 1"),
                    STOPPED,
                    "note was written by");
            assertThat(db.jdbc.queryForList("select n from note", Integer.class))
                    .containsExactly(2, 3);
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, false", "MYSQL, false", "POSTGRESQL, false", "MARIADB, true", "POSTGRESQL, true"})
    void aClientThatKeepsWritingToAnIgnoredTableLosesNothing(Server server, boolean rowsOnly) {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool();
                HikariDataSource clerk = db.rowsOnlyPool()) {
            DataSource pool = rowsOnly ? clerk : db.pool;
            AtomicBoolean over = new AtomicBoolean();
            CompletableFuture<Integer> written = CompletableFuture.supplyAsync(() -> (int) IntStream.range(100, 20_000)
                    .takeWhile(id -> !over.get())
                    .map(id -> new JdbcTemplate(other).update("insert into product values (?, 0)", id))
                    .sum());
            Race.Action sell = () -> new JdbcTemplate(pool).update("update product set stock = stock - 1 where id = 7");
            try {
                passes(Race.on(pool).run("first", sell).run("second", sell).ignore("product"));
            } finally {
                over.set(true);
            }
            assertThat(written.join())
                    .isPositive()
                    .isEqualTo(db.number("select count(*) from product where id >= 100"));
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aPeriodicJobIsAnotherClientEvenOnAConnectionOfTheCalls(Server server) throws Exception {
        ScheduledExecutorService jobs = Executors.newSingleThreadScheduledExecutor();
        try (Db db = new Db(
                server,
                1,
                "create table product (id int primary key, stock int)",
                "insert into product values (7, 5)")) {
            AtomicBoolean done = new AtomicBoolean();
            refuses(
                    db.twice(db::buyWithLock).invariant("the moment", () -> {
                        if (!done.getAndSet(true)) {
                            CompletableFuture<Integer> written = new CompletableFuture<>();
                            Runnable insert = () -> written.completeAsync(
                                    () -> db.jdbc.update("insert into product values (3, 3)"), Runnable::run);
                            var unused = jobs.scheduleAtFixedRate(insert, 0, 1, TimeUnit.DAYS);
                            assertThat(written.get()).isOne();
                        }
                    }),
                    STOPPED);
            assertThat(products(db)).containsExactly("3:3", "7:5");
        } finally {
            jobs.shutdownNow();
        }
    }

    @ParameterizedTest
    @EnumSource
    void anIdleClientIsNoObstacleEvenWithATransactionOpen(Server server) throws SQLException {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool();
                Connection idle = other.getConnection()) {
            assertThat(Races.oneLine(passes(db.twice(db::buyWithLock)))).doesNotContain("no journal");
            idle.setAutoCommit(false);
            idle.createStatement().execute("select * from product");
            assertThat(Races.oneLine(passes(db.twice(db::buyWithLock)))).contains("could keep no journal of product");
            idle.rollback();
            assertThat(db.stock()).isEqualTo(5);
            assertThat(db.leftOvers()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void withNoJournalRowsStayThatTheCallsCannotAccountFor(Server server) throws IOException {
        try (Db db = Db.shop(server, 5);
                HikariDataSource other = db.plainAdminPool();
                HikariDataSource clerk = db.rowsOnlyPool()) {
            JdbcTemplate jdbc = new JdbcTemplate(clerk);
            Function<String, Race> race = sql ->
                    Race.on(clerk).run("write", () -> jdbc.update(sql)).run("read", () -> jdbc.execute("select 1"));
            refuses(
                    disturbed(race.apply("update product set stock = 4"), other, "insert into product values (1, 1)"),
                    STOPPED,
                    nameOfOther(server));
            assertThat(products(db)).containsExactly("1:1", "7:5");

            String message = catchThrowable(
                            disturbed(
                                    race.apply("insert into product values (2, 2)"),
                                    other,
                                    "insert into product values (3, 3)")::check)
                    .getMessage();
            assertThat(message).contains(STOPPED, "cannot be told from it");
            assertThat(products(db)).containsExactly("1:1", "2:2", "3:3", "7:5");
            Path kept = Path.of(message.replaceFirst("(?s).* are in (.*?\\.tsv).*", "$1"));
            assertThat(Files.readAllLines(kept)).containsExactlyInAnyOrder("1\t1", "7\t5");
            Files.delete(kept);
        }
    }
}
