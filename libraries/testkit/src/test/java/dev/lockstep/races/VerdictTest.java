package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static dev.lockstep.testkit.Finding.Kind.INVARIANT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.OptimisticLockingFailureException;

class VerdictTest {
    @ParameterizedTest
    @EnumSource
    void oversellingIsAnAnomalyAndBothFixesPass(Server server) {
        try (Db db = Db.shop(server, 1)) {
            assertThat(finds(ANOMALY, db.twice(db::buy)))
                    .startsWith("ANOMALY: both calls returned true; run one after the other, one returns false.");
            passes(db.twice(db::buyWithLock));
            // Each call is a start, one statement, and its commit if it has changed a row.
            assertThat(passes(db.twice(db::buyInOneStatement)).played()).isEqualTo(14);
            assertThat(db.stock()).isOne();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLostUpdateIsFoundInTheRowsAloneAndUnderAutoCommit(Server server) {
        try (Db db = Db.shop(server, 10)) {
            Race.Action sell = () -> db.sellFrom(db.stock());
            assertThat(finds(ANOMALY, db.race().run("first", sell).run("second", sell)))
                    .contains(
                            "product ends with stock 9 for id 7; run one after the other, it ends with stock 8.",
                            "auto-commit");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aStaleReadThatChangesNothingIsNoFinding(Server server) {
        try (Db db = Db.shop(server, 10)) {
            passes(db.twice(() -> db.inTransaction(() -> db.stock() > 0 && db.buyInOneStatement())));
        }
    }

    @ParameterizedTest
    @EnumSource
    void writeSkewNeedsTheGapBeforeACommit(Server server) {
        try (Db db = new Db(
                server,
                "create table doctor (id int primary key, on_call int)",
                "insert into doctor values (1, 1), (2, 1)")) {
            IntFunction<Race.Action> leave = id -> () -> db.inTransaction(() -> {
                db.jdbc.update("update doctor set on_call = 0 where id = ?", id);
                return db.number("select sum(on_call) from doctor") > 0
                        || db.jdbc.update("update doctor set on_call = 1 where id = ?", id) > 0;
            });
            assertThat(finds(
                            INVARIANT,
                            db.race()
                                    .run("ann", leave.apply(1))
                                    .run("bob", leave.apply(2))
                                    .invariant(
                                            "somebody is on call",
                                            () -> assertThat(db.number("select sum(on_call) from doctor"))
                                                    .isPositive())))
                    .startsWith("INVARIANT: 'somebody is on call' is broken: Expecting actual: 0");
        }
    }

    @Test
    void anInvariantThatASerialOrderBreaksIsNoRace() {
        try (Db db = Db.shop(Server.POSTGRESQL, 2)) {
            assertThat(finds(
                            INVARIANT,
                            db.twice(db::buyWithLock)
                                    .invariant(
                                            "one is left",
                                            () -> assertThat(db.stock()).isOne())))
                    .contains("even with the calls run one after the other", "This is no race");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aDuplicateKeyIsAFailureUnlessItIsTolerated(Server server) {
        try (Db db = new Db(server, "create table tag (name varchar(9) primary key)")) {
            Callable<Object> ensure = () -> db.inTransaction(() ->
                    db.number("select count(*) from tag") > 0 || db.jdbc.update("insert into tag values ('a')") > 0);
            assertThat(finds(FAILURE, db.twice(ensure)))
                    .contains("threw DuplicateKeyException", "run one after the other, it does not", "ON CONFLICT");
            passes(db.twice(ensure).tolerate(DuplicateKeyException.class));
        }
    }

    @Test
    void whatASerialOrderThrowsTooIsNoFailureWhateverCausedIt() {
        try (Db db = new Db(Server.POSTGRESQL, "create table tag (name varchar(9) primary key)")) {
            passes(db.twice(() -> {
                try {
                    if (db.number("select count(*) from tag") > 0) {
                        throw new IllegalStateException("taken");
                    }
                    return db.jdbc.update("insert into tag values ('a')");
                } catch (DuplicateKeyException e) {
                    throw new IllegalStateException("taken", e);
                }
            }));
        }
    }

    private static int addWithVersion(Db db) {
        Map<String, Object> row = db.jdbc.queryForMap("select total, version from account");
        int total = (int) row.get("total") + 10;
        if (db.jdbc.update(
                        "update account set total = ?, version = version + 1 where id = 1 and version = ?",
                        total,
                        row.get("version"))
                == 0) {
            throw new OptimisticLockingFailureException("stale");
        }
        return total;
    }

    private static Db account(Server server) {
        return new Db(
                server,
                "create table account (id int primary key, total int, version int)",
                "insert into account values (1, 0, 0)",
                "create table receipt (id IDENTITY)");
    }

    @ParameterizedTest
    @EnumSource
    void aToleratedFailureMustLeaveNothingBehind(Server server) {
        try (Db db = account(server)) {
            Supplier<Integer> pay = () -> db.jdbc.update("insert into receipt values (default)") * addWithVersion(db);
            passes(db.twice(() -> db.inTransaction(pay)).tolerate(ConcurrencyFailureException.class));
            assertThat(finds(ANOMALY, db.twice(pay::get).tolerate(ConcurrencyFailureException.class)))
                    .contains("receipt gains 2 rows", "it gains 1 row", "had committed part of its work");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRetryWithBackOffTakesAnotherPathInSomeOrdersAndPasses(Server server) {
        try (Db db = account(server)) {
            passes(db.twice(() -> {
                while (true) {
                    try {
                        return db.inTransaction(() -> addWithVersion(db));
                    } catch (OptimisticLockingFailureException e) {
                        Thread.sleep(ThreadLocalRandom.current().nextInt(5, 25));
                    }
                }
            }));
        }
    }

    @Test
    void aSwallowedConflictIsNamedAsOne() {
        try (Db db = account(Server.MARIADB)) {
            Race.Action add = () -> {
                try {
                    addWithVersion(db);
                } catch (OptimisticLockingFailureException ignored) {
                    // The bug.
                }
            };
            assertThat(finds(ANOMALY, db.race().run("first", add).run("second", add)))
                    .contains("changed no row", "went on as if it had worked");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void oppositeLockOrdersDeadlockTheSameWayEachTime(Server server) {
        try (Db db = Db.shop(server, 5)) {
            db.execute("insert into product values (8, 5)");
            BiFunction<Integer, Integer, Callable<Integer>> move = (from, to) -> () ->
                    db.inTransaction(() -> db.jdbc.update("update product set stock = stock - 1 where id = ?", from)
                            + db.jdbc.update("update product set stock = stock + 1 where id = ?", to));
            Supplier<Race> race =
                    () -> db.race().call("there", move.apply(7, 8)).call("back", move.apply(8, 7));
            assertThat(Stream.generate(() -> finds(FAILURE, race.get())
                                    .replaceAll("Swimlanes.*|transaction \\d+|tuple \\S+", ""))
                            .limit(3)
                            .distinct())
                    .singleElement()
                    .asString()
                    .containsIgnoringCase("deadlock")
                    .contains(
                            "opposite orders",
                            "waits for a lock: wants an exclusive lock on row",
                            "has locked that row since step",
                            "Each waits for the next");
            passes(race.get().tolerate(ConcurrencyFailureException.class));
        }
    }

    @Test
    void aGapLockDeadlockIsFoundThoughEarlierOrdersInsertedTheKey() {
        try (Db db = new Db(Server.MARIADB, "create table tag (name varchar(9) primary key)")) {
            Callable<Object> ensure = () -> db.inTransaction(() -> !db.jdbc
                            .queryForList("select * from tag where name = 'a' for update")
                            .isEmpty()
                    || db.jdbc.update("insert into tag values ('a')") > 0);
            assertThat(finds(FAILURE, db.twice(ensure)))
                    .contains("Deadlock found", "same gap", "wants to insert into the gap");
            passes(db.twice(ensure).tolerate(ConcurrencyFailureException.class));
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void threeCallsThatQueueForOneRowPass(Server server) {
        try (Db db = Db.shop(server, 2)) {
            Callable<Boolean> buy = () -> db.inTransaction(db::buyInOneStatement);
            assertThat(passes(db.twice(buy).call("third", buy).everyOrder()).played())
                    .isGreaterThan(500);
            assertThat(passes(db.twice(buy).call("third", buy)).played()).isLessThan(500);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void eightCallsReachAnOverlapLongBeforeTheirSerialOrdersAreDone(Server server) {
        try (Db db = Db.shop(server, 8)) {
            Race buggy = db.race();
            Race sound = db.race();
            for (int i = 1; i <= 8; i++) {
                buggy.call("buyer " + i, db::buy);
                sound.call("buyer " + i, db::buyWithLock);
            }
            assertThat(finds(ANOMALY, buggy)).contains("product ends with stock 1");
            Report bounded = sound.maxOrders(60).explore();
            assertThat(bounded.finding()).isEmpty();
            assertThat(bounded.played()).isEqualTo(60);
        }
    }

    @Test
    void theStartOfACallIsAPointOfChoice() {
        try (Db db = new Db(Server.POSTGRESQL, "create table mail (n int)")) {
            AtomicBoolean sent = new AtomicBoolean();
            finds(
                    ANOMALY,
                    db.twice(() -> {
                                if (!sent.get()) {
                                    db.execute("insert into mail values (1)");
                                    sent.set(true);
                                }
                                return "sent";
                            })
                            .beforeEach(() -> sent.set(false)));
        }
    }
}
