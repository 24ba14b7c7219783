package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.orderOf;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.PessimisticLockingFailureException;

/** Calls that are cut short, each beside its fix. */
class FaultsTest {

    private static final class Conflict extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private static Db bank(Server server) {
        return new Db(
                server,
                "create table account (id int primary key, balance int not null)",
                "insert into account values (1, 100), (2, 100)",
                "create table request (id int primary key)",
                "create table outbox (id int primary key)");
    }

    private static void debit(Db db) {
        db.execute("update account set balance = balance - 10 where id = 1");
    }

    private static void credit(Db db) {
        db.execute("update account set balance = balance + 10 where id = 2");
    }

    private static Race.Action atomically(Db db, Runnable work) {
        return () -> db.inTransaction(() -> {
            work.run();
            return true;
        });
    }

    private static Race.Action transfer(Db db) {
        return atomically(db, () -> {
            debit(db);
            credit(db);
        });
    }

    private static Race.Action transferOnce(Db db) {
        return atomically(db, () -> {
            if (db.number("select count(*) from request") == 0) {
                db.execute("insert into request values (1)");
                debit(db);
                credit(db);
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void aRetryAfterALostReplyPaysTwiceUnlessItHasAKey(Server server) {
        try (Db db = bank(server)) {
            String text = finds(
                    Finding.Kind.ANOMALY,
                    db.race()
                            .run("pay", transfer(db))
                            .faults(Fault.COMMIT_REPLY_LOST)
                            .retry());
            assertThat(text)
                    .contains(
                            "after the lost reply in step 4, pay is done twice",
                            "balance 80",
                            "with no fault, it ends with balance 90",
                            "COMMIT_REPLY_LOST: the connection dies",
                            "is made again",
                            "idempotency key");
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race()
                                    .run("pay", transfer(db))
                                    .faults(Fault.COMMIT_REPLY_LOST)
                                    .retry()
                                    .only(orderOf(text))))
                    .contains("pay is done twice");

            assertThat(oneLine(passes(
                            db.race().run("pay", transferOnce(db)).faults().retry())))
                    .contains("Faults played: 3 ABORT, 5 CONNECTION_LOST, 1 COMMIT_REPLY_LOST, 2 CRASH.");
            assertThat(db.number("select sum(balance * id) from account")).isEqualTo(300);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void eachFaultLeavesTwoTransactionsHalfDone(Fault fault) {
        try (Db db = bank(Server.MARIADB)) {
            Race.Action apart = () -> {
                debit(db);
                credit(db);
            };
            String text =
                    finds(Finding.Kind.ANOMALY, db.race().run("pay", apart).faults(fault));
            assertThat(text)
                    .contains(
                            "pay is left half done",
                            fault + ":",
                            "wholly or not at all",
                            "do all of it in one transaction");
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race().run("pay", apart).faults(fault).only(orderOf(text))))
                    .contains("pay is left half done");
            passes(db.race().run("pay", transfer(db)).faults(fault));
        }
    }

    @Test
    void aCrashBeforeTheReturnIsRetriedToo() {
        try (Db db = bank(Server.POSTGRESQL)) {
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race()
                                    .run("pay", transfer(db))
                                    .faults(Fault.CRASH)
                                    .retry()))
                    .contains(
                            "pay is done twice",
                            "the process dies before the call's return",
                            "crashed, and is made again");
        }
    }

    @Test
    @Tag("slow")
    void aMessageIsLostAfterTheCommitAndIsAloneBeforeItButAnOutboxHolds() {
        try (Db db = bank(Server.POSTGRESQL)) {
            Race.Action after = () -> {
                transfer(db).run();
                Race.effect("paid", 1);
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("pay", after).faults(Fault.CRASH)))
                    .contains(
                            "the effect paid does not happen",
                            "the process dies before the effect paid",
                            "still due",
                            "outbox");

            Race.Action inside = atomically(db, () -> {
                debit(db);
                Race.effect("paid", 1);
            });
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("pay", inside).faults()))
                    .contains("The effect paid of step 2 stays", "outbox");
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race()
                                    .run("pay", inside)
                                    .faults(Fault.CONNECTION_LOST)
                                    .retry()))
                    .contains("the effect paid happens twice", ".atLeastOnce(\"paid\")");

            Callable<Boolean> relay = () -> db.inTransaction(() -> {
                db.jdbc
                        .queryForList("select id from outbox for update", Integer.class)
                        .forEach(id -> Race.effect("paid", id));
                db.execute("delete from outbox");
                return true;
            });
            Race.Action noting = atomically(db, () -> {
                debit(db);
                db.execute("insert into outbox values (1)");
            });
            passes(db.race().run("pay", noting).then("relay", relay).faults());

            db.execute("insert into outbox values (1)");
            finds(
                    Finding.Kind.ANOMALY,
                    db.race().call("relay", relay).then("next", relay).faults());
            passes(db.race().call("relay", relay).then("next", relay).faults().atLeastOnce("paid"));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void aStatementThatIsSentAgainAfterADeadlockLosesThoseBeforeIt(Server server) {
        try (Db db = bank(server)) {
            Race.Action lastOnly = atomically(db, () -> {
                db.execute("insert into request values (1)");
                try {
                    debit(db);
                } catch (PessimisticLockingFailureException deadlock) {
                    debit(db);
                }
            });
            assertThat(finds(
                            Finding.Kind.ANOMALY, db.race().run("pay", lastOnly).faults(Fault.ABORT)))
                    .contains("Step 1 was rolled back with the deadlock in step 2", "retry the whole transaction");
            Race.Action whole = () -> {
                try {
                    transfer(db).run();
                } catch (PessimisticLockingFailureException deadlock) {
                    transfer(db).run();
                }
            };
            passes(db.race().run("pay", whole).faults(Fault.ABORT));
        }
    }

    @Test
    void aCallThatSwallowsAFaultHasToSaySo() {
        try (Db db = bank(Server.POSTGRESQL)) {
            Callable<Boolean> pay = () -> {
                try {
                    debit(db);
                    return true;
                } catch (DataAccessException logged) {
                    return false;
                }
            };
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race().run("pay", pay::call).faults(Fault.ABORT)))
                    .contains("exactly once", "had undone its work");
            passes(db.race()
                    .call("pay", pay)
                    .tolerateResult(Boolean.FALSE::equals)
                    .faults(Fault.ABORT, Fault.CONNECTION_LOST));
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race()
                                    .call("pay", pay)
                                    .tolerateResult(Boolean.FALSE::equals)
                                    .faults()))
                    .contains("went on as if it had not");
        }
    }

    @Test
    void aRetryOfAWriteThatDidLandTakesItselfForAConflict() {
        try (Db db = bank(Server.POSTGRESQL)) {
            Set<Integer> files = ConcurrentHashMap.newKeySet();
            Race.Action store = () -> {
                files.add(7);
                while (true) {
                    try {
                        if (db.jdbc.update("update account set balance = 7 where id = 1 and balance = 100") == 1) {
                            return;
                        }
                        files.remove(7);
                        throw new Conflict();
                    } catch (DataAccessException again) {
                        // It may be transient.
                    }
                }
            };
            assertThat(finds(
                            Finding.Kind.INVARIANT,
                            db.race()
                                    .run("store", store)
                                    .faults()
                                    .tolerate(Conflict.class)
                                    .beforeEach(files::clear)
                                    .invariant(
                                            "the file exists",
                                            () -> assertThat(files.contains(7)
                                                            || db.number("select min(balance) from account") != 7)
                                                    .isTrue())))
                    .contains("after the lost reply in step 2, 'the file exists' is broken", "Step 1 did commit");
        }
    }

    @Test
    void aFaultThatNeedsAPreemptionIsFound() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            // After a deadlock it writes what it had worked out before.
            Race.Action buy = () -> {
                AtomicInteger stock = new AtomicInteger();
                try {
                    db.inTransaction(() -> {
                        stock.set(db.number("select stock from product where id = 7 for update"));
                        return db.sellFrom(stock.get());
                    });
                } catch (PessimisticLockingFailureException deadlock) {
                    var unused = stock.get() == 0 ? db.buyWithLock() : db.sellFrom(stock.get());
                }
            };
            passes(db.race().run("a", buy).run("b", buy));
            passes(db.race().run("a", buy).faults(Fault.ABORT));
            assertThat(finds(
                            Finding.Kind.ANOMALY,
                            db.race().run("a", buy).run("b", buy).faults(Fault.ABORT)))
                    .contains("stock 4", "stock 3", "retry the whole transaction, with its reads");
            Race.Action whole = () -> {
                try {
                    db.buyWithLock();
                } catch (PessimisticLockingFailureException deadlock) {
                    db.buyWithLock();
                }
            };
            passes(db.race().run("a", whole).run("b", whole).faults(Fault.ABORT));
        }
    }

    @Test
    void anOrderWithNoFaultComesFirst() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(Finding.Kind.ANOMALY, db.twice(db::buy).faults().retry()))
                    .doesNotContain("ABORT", "_LOST", "CRASH");
        }
    }

    @Test
    void aSecondFaultCanStrikeWhatMendsTheFirst() {
        try (Db db = bank(Server.POSTGRESQL)) {
            Race.Action compensating = () -> {
                debit(db);
                try {
                    credit(db);
                } catch (DataAccessException failed) {
                    db.execute("update account set balance = balance + 10 where id = 1");
                    throw failed;
                }
            };
            passes(db.race().run("pay", compensating).faults(Fault.ABORT));
            String text = finds(
                    Finding.Kind.ANOMALY,
                    db.race().run("pay", compensating).faults(Fault.ABORT).maxFaults(2));
            assertThat(orderOf(text)).isEqualTo("pay:3 ABORT, pay:1 ABORT");
        }
    }

    @Test
    void whatMakesNoSenseIsRefused() {
        try (Db db = bank(Server.POSTGRESQL)) {
            refuses(db.twice(() -> 1).retry(), "retry() does nothing without faults");
            refuses(db.race().run("pay", transfer(db)), "add .faults()");
            refuses(db.race().run("pay", transfer(db)).faults(Fault.ABORT).only("pay:4 CRASH"), "has the fault CRASH");
            refuses(db.race().run("pay", transfer(db)).faults().only("pay:2 COMMIT_REPLY_LOST"), "does not fit");
        }
    }
}
