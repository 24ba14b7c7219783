package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.HANG;
import static dev.lockstep.testkit.Finding.Kind.INVARIANT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** Races with too many orders to play them all. */
class SkippingTest {

    private static Db shop(Server server, int connections) {
        return new Db(
                server,
                connections,
                "create table product (id int primary key, stock int not null)",
                "create table price (id int primary key, cents int not null)",
                "insert into product values (7, 1), (8, 1)",
                "insert into price values (0, 10), (1, 11), (2, 12)");
    }

    private static void lookUp(Db db, int times) {
        IntStream.range(0, times).forEach(i -> db.number("select cents from price where id = ?", i % 3));
    }

    private static <T> T at(int isolation, Db db, Supplier<T> work) {
        TransactionTemplate template = new TransactionTemplate(new DataSourceTransactionManager(db.pool));
        template.setIsolationLevel(isolation);
        return template.execute(status -> work.get());
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, 2, 20, 300", "MARIADB, 3, 5, 5000", "POSTGRESQL, 2, 20, 300", "POSTGRESQL, 3, 5, 5000"})
    @Tag("slow")
    void callsWithManyLookUpsAreCoveredByFewOrders(Server server, int calls, int lookUps, long most) {
        try (Db db = shop(server, 10)) {
            for (int isolation :
                    List.of(Connection.TRANSACTION_READ_COMMITTED, Connection.TRANSACTION_REPEATABLE_READ)) {
                Race race = db.race().tolerate(SQLException.class);
                for (int call = 0; call < calls; call++) {
                    race.call(
                            "call " + call,
                            () -> at(isolation, db, () -> {
                                lookUp(db, lookUps);
                                return db.sellFrom(db.number("select stock from product where id = 7 for update"));
                            }));
                }
                Report report = passes(race);

                assertThat(report.played()).isLessThanOrEqualTo(most);
                assertThat(oneLine(report)).contains("in any order", ".everyOrder()");
            }
        }
    }

    /** The reader has to see the first write and not the second, and then the second: that takes two preemptions. */
    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aBugThatNeedsTwoPreemptionsIsFoundAmongTheLookUps(Server server) {
        try (Db db = shop(server, 10)) {
            Race race = db.race()
                    .run("writer", () -> {
                        lookUp(db, 10);
                        db.execute("update product set stock = 2 where id = 7");
                        lookUp(db, 3);
                        db.execute("update product set stock = 3 where id = 7");
                    })
                    .call("reader", () -> {
                        lookUp(db, 10);
                        int first = db.stock();
                        lookUp(db, 3);
                        return db.stock() == 3 && first == 2;
                    });

            assertThat(finds(ANOMALY, race)).contains("reader returned true");
        }
    }

    /** Only an order with two preemptions has the reader write the table that it otherwise only reads. */
    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aPathThatOnlyOneOrderTakesIsExploredToo(Server server) {
        try (Db db = shop(server, 10)) {
            Race race = db.race()
                    .call("writer", () -> {
                        db.execute(
                                "update product set stock = 2 where id = 7",
                                "update product set stock = 3 where id = 7");
                        lookUp(db, 10);
                        return db.number("select cents from price where id = 0")
                                        + db.number("select cents from price where id = 0")
                                == 10;
                    })
                    .run("reader", () -> {
                        if (db.stock() == 2 && db.stock() == 3) {
                            db.execute(
                                    "update price set cents = 0 where id = 0",
                                    "update price set cents = 10 where id = 0");
                        }
                    });

            assertThat(finds(ANOMALY, race)).contains("writer returned true");
        }
    }

    @Test
    void aStaleCacheIsFoundThoughItsStatementsCommute() {
        try (Db db = shop(Server.MARIADB, 10)) {
            Map<Integer, Integer> cache = new ConcurrentHashMap<>();
            Race race = db.race()
                    .beforeEach(cache::clear)
                    .run("load", () -> {
                        int stock = db.stock();
                        lookUp(db, 10);
                        cache.put(7, stock);
                    })
                    .run("change", () -> {
                        lookUp(db, 10);
                        db.sellFrom(1);
                        cache.remove(7);
                    })
                    .invariant(
                            "the cache is right",
                            () -> assertThat(cache.getOrDefault(7, 0)).isZero());

            finds(INVARIANT, race);
        }
    }

    @Test
    void callsThatMeetInJavaHaveEveryOrderPlayed() {
        try (Db db = shop(Server.MARIADB, 10)) {
            AtomicInteger inside = new AtomicInteger();
            Race race = db.twice(() -> {
                lookUp(db, inside.incrementAndGet() > 1 ? 3 : 4);
                inside.decrementAndGet();
                return true;
            });

            assertThat(oneLine(passes(race))).contains("No order was skipped", "outside the database");
        }
    }

    @Test
    @Tag("slow")
    void threeCallsThatEachNeedASecondConnectionEmptyAPoolOfThree() {
        try (Db db = shop(Server.MARIADB, 3)) {
            Race race = db.race();
            for (int call = 0; call < 3; call++) {
                race.call(
                        "call " + call,
                        () -> db.inTransaction(() -> {
                            lookUp(db, 2);
                            return db.inTransaction(TransactionDefinition.PROPAGATION_REQUIRES_NEW, db::stock);
                        }));
            }

            assertThat(finds(HANG, race)).contains("pool");
        }
    }

    @Test
    void everyOrderPlaysThemAll() {
        try (Db db = shop(Server.POSTGRESQL, 10)) {
            Race race = db.race().run("first", () -> lookUp(db, 4)).run("second", () -> lookUp(db, 4));

            assertThat(passes(race).played()).isLessThan(20);
            assertThat(passes(race.everyOrder()).played()).isEqualTo(252);
        }
    }
}
