package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static dev.lockstep.testkit.Finding.Kind.INVARIANT;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.jdbc.core.JdbcTemplate;

/** Each finds a cause, and then makes the change that the report advises, with which the race passes. */
class CausesTest {
    private static final String READ = "select stock from product where id = 7";

    static final class Conflict extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    @ParameterizedTest
    @EnumSource
    void aStaleReadInTheSameTransaction(Server server) {
        try (Db db = Db.shop(server, 10)) {
            assertThat(finds(ANOMALY, db.twice(db::buy)))
                    .contains(
                            "Cause: first acted in step 6 on what it had read in step 1, which second changed in step 3.",
                            "Tried: FOR UPDATE on the read at Db.java:",
                            "Untried: check and change in one UPDATE.");
            passes(db.twice(db::buyWithLock));
            passes(db.twice(db::buyInOneStatement));
        }
    }

    private static boolean advance(Db db, String lock, boolean conditionally) {
        int stock = db.inTransaction(() -> db.number(READ + lock));
        if (db.inTransaction(() -> db.jdbc.update("update product set stock = " + (stock + 1) + " where id = 7"
                        + (conditionally ? " and stock = " + stock : "")))
                == 0) {
            throw new Conflict();
        }
        return true;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " for update"})
    @Tag("slow")
    void aStaleReadInAnEarlierTransactionIsOfferedNoLockAndNoVersion(String lock) {
        try (Db db = Db.shop(Server.POSTGRESQL, 0)) {
            assertThat(finds(ANOMALY, db.twice(() -> advance(db, lock, false))))
                    .contains(
                            "That read was in an earlier transaction, so no lock on it can help.",
                            "make what was read a condition of the write")
                    .doesNotContain("Tried:", "@Version", "FOR UPDATE");

            assertThat(finds(FAILURE, db.twice(() -> advance(db, lock, true))))
                    .containsPattern("The check in step \\d+ worked")
                    .contains(".tolerate(Conflict.class)")
                    .doesNotContain("one UPDATE", "@Version");
            passes(db.twice(() -> advance(db, lock, true)).tolerate(Conflict.class));
        }
    }

    @Test
    void aVersionCheckThatWorkedIsNotToldToHaveOne() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table doc (id int primary key, version int)",
                "insert into doc values (1, 0)")) {
            Callable<Integer> edit = () -> {
                if (db.jdbc.update(
                                "update doc set version = version + 1 where id = 1 and version = ?",
                                db.number("select version from doc"))
                        == 0) {
                    throw new IllegalStateException("changed by another");
                }
                return 1;
            };
            assertThat(finds(FAILURE, db.twice(edit)))
                    .contains(
                            "worked: it caught a conflict, so no data was lost",
                            "retry the whole transaction",
                            "Every IllegalStateException would be too many")
                    .doesNotContain("@Version");
            passes(db.twice(() -> {
                try {
                    return edit.call();
                } catch (IllegalStateException conflict) {
                    return edit.call();
                }
            }));
        }
    }

    @Test
    void aWriteToARowThatWasDeletedSinceAnEarlierTransaction() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table login (id int primary key, seen int)",
                "create table attribute (id int references login on delete cascade)",
                "insert into login values (1, 0)")) {
            Function<Boolean, Race> race = looksAtCount -> db.race()
                    .run("request", () -> {
                        if (db.number("select count(*) from login") > 0) {
                            db.inTransaction(() -> (db.jdbc.update("update login set seen = 1") > 0 || !looksAtCount)
                                    && db.jdbc.update("insert into attribute values (1)") > 0);
                        }
                    })
                    .run("logout", () -> db.execute("delete from login"));
            assertThat(finds(FAILURE, race.apply(false)))
                    .contains("so no lock on it can help. Step 4 changed no row.", "look at the row count of step 4")
                    .doesNotContain("FOR UPDATE");
            passes(race.apply(true));
        }
    }

    @Test
    void aLockThatEndedBeforeTheCheck() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            assertThat(finds(ANOMALY, db.twice(() -> db.number("select id from product for update") > 0 && db.buy())))
                    .contains(
                            "The lock that first took in step 1 ended with that statement, under auto-commit",
                            "take the lock, check and write in one transaction");
            passes(db.twice(
                    () -> db.inTransaction(() -> db.number("select id from product for update") > 0 && db.buy())));
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aLockOnARowThatIsNotThere(Server server) {
        try (Db db = Db.shop(server, 10)) {
            db.execute("create table job_lock (name varchar(20) primary key)");
            Callable<Boolean> tick = () -> db.inTransaction(() -> db.jdbc
                                    .queryForList("select name from job_lock where name = 'tick' for update")
                                    .size()
                            < 2
                    && db.buy());
            assertThat(finds(ANOMALY, db.twice(tick)))
                    .contains(
                            "The lock of step 1 found no row, so it kept nobody out",
                            "insert the row that is to be locked");
            db.execute("insert into job_lock values ('tick')");
            passes(db.twice(tick));
        }
    }

    private static boolean join(Db db) {
        return db.inTransaction(() -> db.number("select count(*) from person where email = ?", "a@example.com") == 0
                && db.jdbc.update("insert into person (email) values (?)", "a@example.com") == 1);
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void checkThenInsert(Server server) {
        try (Db db = new Db(server, "create table person (id IDENTITY, email varchar(50))")) {
            String duplicate = server.isInnoDb() ? "23000/1062" : "23505";
            assertThat(finds(ANOMALY, db.twice(() -> join(db))))
                    .contains(
                            "first looked for the row in step 1, second inserted it in step 3",
                            "Tried: a unique key on person (email). No data is lost, but one call fails with "
                                    + duplicate + " and has to handle the duplicate.")
                    .doesNotContain("FOR UPDATE");

            db.execute("create unique index one_address on person (email)");
            assertThat(finds(FAILURE, db.twice(() -> join(db))))
                    .contains("The unique key stopped that", ".tolerate(\"" + duplicate + "\")");
            passes(db.twice(() -> join(db)).tolerate(duplicate));
        }
    }

    @ParameterizedTest
    @EnumSource
    void severalWritesWithNoTransactionAreTheWritersFault(Server server) {
        try (Db db = Db.shop(server, 10)) {
            Supplier<Integer> rewrite =
                    () -> db.jdbc.update("delete from product") + db.jdbc.update("insert into product values (7, 10)");
            Callable<Integer> count = () -> db.number("select count(*) from product");
            assertThat(finds(ANOMALY, db.race().call("rewrite", rewrite::get).call("read", count)))
                    .contains(
                            "rewrite commits steps 1 and 4 separately, and read met the state between them in step 2.",
                            "put the writes of rewrite into one transaction")
                    .doesNotContain("FOR UPDATE");
            passes(db.race().call("rewrite", () -> db.inTransaction(rewrite)).call("read", count));
        }
    }

    private static int addOne(Db db, boolean onlyTheStatement, int... ids) {
        while (true) {
            try {
                return db.inTransaction(() -> IntStream.of(ids)
                        .map(id -> addOne(db, onlyTheStatement, id))
                        .sum());
            } catch (ConcurrencyFailureException again) {
                // The whole transaction is made again.
            }
        }
    }

    private static int addOne(Db db, boolean retries, int id) {
        try {
            return db.jdbc.update("update product set stock = stock + 1 where id = ?", id);
        } catch (ConcurrencyFailureException deadlock) {
            if (!retries) {
                throw deadlock;
            }
            return addOne(db, true, id);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void aStatementSentAgainAfterItsTransactionWasRolledBack(Server server) {
        try (Db db = Db.shop(server, 0)) {
            db.execute("insert into product values (8, 0)");
            Function<Boolean, Race> race = wrongly ->
                    db.race().call("one", () -> addOne(db, wrongly, 7, 8)).call("two", () -> addOne(db, wrongly, 8, 7));
            assertThat(finds(ANOMALY, race.apply(true)))
                    .contains(
                            "rolled the whole transaction back",
                            "sent only the last statement again",
                            "retry the whole transaction from its beginning")
                    .doesNotContain("FOR UPDATE");
            passes(race.apply(false));
        }
    }

    @Test
    void aColumnLeftOutOfAnUpdate() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            BiFunction<Integer, Boolean, Race.Action> change = (by, refreshes) -> () -> db.inTransaction(() -> {
                int loaded = db.number(READ);
                int locked = db.number(READ + " for update");
                return locked + by != (refreshes ? locked : loaded)
                        && db.jdbc.update("update product set stock = ?", locked + by) > 0;
            });
            Function<Boolean, Race> race = refreshes ->
                    db.race().run("take", change.apply(-5, refreshes)).run("fill", change.apply(5, refreshes));
            assertThat(finds(ANOMALY, race.apply(false)))
                    .contains(
                            "take sent no update of stock",
                            "loaded the row in step 1, before its lock in step",
                            "refresh the entity under the lock");
            passes(race.apply(true));
        }
    }

    @Test
    void aPollerThatPassesALateCommit() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table event (id IDENTITY, handled boolean default false)",
                "create table position (last bigint)",
                "insert into position values (0)")) {
            Race.Action write = () -> db.inTransaction(() -> db.jdbc.update("insert into event default values"));
            Function<String, Race> race = unread -> {
                Callable<Void> poll = () -> {
                    for (long id : db.jdbc.queryForList(
                            "select id from event, position where " + unread + " order by id", Long.class)) {
                        db.jdbc.update(
                                "with moved as (update position set last = ?) update event set handled = true where id = ?",
                                id,
                                id);
                    }
                    return null;
                };
                return db.race()
                        .run("w1", write)
                        .run("w2", write)
                        .call("poll", poll)
                        .then("later", poll)
                        .ignore("position");
            };
            assertThat(finds(ANOMALY, race.apply("id > last")))
                    .contains("Ids are taken in one order, and committed in another", "mark each row as handled")
                    .doesNotContain("FOR UPDATE", "@Version", "unique key");
            passes(race.apply("not handled"));
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aLockTakenByATrigger(Server server) {
        try (Db db = Db.shop(server, 10)) {
            db.execute("create table total (id int primary key, n int)", "insert into total values (1, 0)");
            db.execute(
                    server.isInnoDb()
                            ? new String[] {
                                "create trigger counts after update on product for each row update total set n = n + 1 where id = 1"
                            }
                            : new String[] {
                                "create function counts() returns trigger language plpgsql as 'begin update total set n = n + 1 where id = 1; return null; end'",
                                "create trigger counts after update on product for each row execute function counts()"
                            });
            db.execute("create table shelf (id int primary key, n int)", "insert into shelf values (1, 0)");
            String hold = "update shelf set n = n + 1 where id = 1";
            String sell = "update product set stock = stock - 1 where id = 7";
            String lock = "update total set n = n + 0 where id = 1";
            Function<List<String>, Race> race = first -> db.race()
                    .run(
                            "sell",
                            () -> db.inTransaction(() ->
                                    first.stream().mapToInt(db.jdbc::update).sum()))
                    .run("audit", () -> db.inTransaction(() -> db.jdbc.update(lock) + db.jdbc.update(hold)));
            assertThat(finds(FAILURE, race.apply(List.of(hold, sell))))
                    .containsPattern("A trigger that step \\d fires locks a row of total")
                    .contains("lock that row of total first");
            passes(race.apply(List.of(lock, hold, sell)));
        }
    }

    @Test
    void anUpdateThatTheDriverCountsAsNoRow() {
        try (Db db = Db.shop(Server.MARIADB, 1);
                HikariDataSource counting = new HikariDataSource()) {
            counting.setJdbcUrl(db.pool.getJdbcUrl() + "?useAffectedRows=true");
            Function<DataSource, Race> race = pool -> {
                JdbcTemplate jdbc = new JdbcTemplate(pool);
                Race.Action close = () -> {
                    if (jdbc.queryForObject(READ, Integer.class) > 0
                            && jdbc.update("update product set stock = 0 where id = 7") == 0) {
                        throw new Conflict();
                    }
                };
                return Race.on(pool).run("a", close).run("b", close);
            };
            assertThat(finds(FAILURE, race.apply(counting)))
                    .contains("matched its row, which already had those values", "take useAffectedRows=true out");
            passes(race.apply(db.pool));
        }
    }

    @Test
    void readsOnBothSidesOfACommit() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            db.execute("insert into product values (8, 0)");
            Race.Action move = () -> db.execute("update product set stock = 10 - stock");
            assertThat(finds(
                            ANOMALY,
                            db.race()
                                    .run("move", move)
                                    .call(
                                            "sum",
                                            () -> db.inTransaction(
                                                    () -> db.number(READ) + db.number(READ.replace("7", "8"))))))
                    .contains(
                            "It saw two states that never held together.",
                            "Tried: repeatable-read. Nothing goes wrong in any",
                            "Untried: read both in one statement.");
            passes(db.race().run("move", move).call("sum", () -> db.number("select sum(stock) from product")));
        }
    }

    @Test
    void whereNoneFitsItSaysSo() {
        try (Db db = Db.shop(Server.POSTGRESQL, 10)) {
            AtomicInteger counter = new AtomicInteger();
            Race.Action count = () -> counter.set(counter.get() + db.number("select 1"));
            assertThat(finds(
                            INVARIANT,
                            db.race()
                                    .run("a", count)
                                    .run("b", count)
                                    .beforeEach(() -> counter.set(0))
                                    .invariant("two", () -> assertThat(counter).hasValue(2))))
                    .contains("The cause is not known")
                    .doesNotContain("Tried:", "Untried:");
        }
    }
}
