package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Harm;
import dev.lockstep.testkit.Race;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What calls do that no rollback takes back. */
class EffectsTest {
    private static final class Conflict extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    record Login(String user, String password, int attempt) {}

    private static Db invoices(Server server) {
        return new Db(
                server,
                "create table invoice (id int primary key, paid int not null, version int not null)",
                "insert into invoice values (7, 0, 0)");
    }

    private static boolean pay(Db db, boolean claimFirst) {
        return db.inTransaction(() -> {
            Map<String, Object> invoice = db.jdbc.queryForMap("select paid, version from invoice where id = 7");
            if (invoice.get("paid").equals(1)) {
                return false;
            }
            if (!claimFirst) {
                Race.effect("charge", 7, 100);
            }
            if (db.jdbc.update(
                            "update invoice set paid = 1, version = version + 1 where id = 7 and version = ?",
                            invoice.get("version"))
                    == 0) {
                throw new Conflict();
            }
            if (claimFirst) {
                Race.effect("charge", 7, 100);
            }
            return true;
        });
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aToleratedFailureMustLeaveNoEffect(Server server) {
        try (Db db = invoices(server)) {
            Race race = db.twice(() -> pay(db, false)).tolerate(Conflict.class);
            assertThat(finds(Finding.Kind.ANOMALY, race))
                    .contains(
                            "the effect charge happens twice",
                            "it happens once",
                            "effect charge(7, 100)",
                            "No rollback takes an effect back");
            passes(db.twice(() -> pay(db, true)).tolerate(Conflict.class));
        }
    }

    @Test
    void aDoubledEffectHarmsDataThoughTheRowsAreRight() {
        try (Db db = invoices(Server.POSTGRESQL)) {
            assertThat(db.twice(() -> pay(db, false))
                            .explore()
                            .finding()
                            .orElseThrow()
                            .harm())
                    .isEqualTo(Harm.DATA);
            Race.Action handle = () -> {
                if (db.number("select paid from invoice") == 0) {
                    Race.effect("mail");
                    db.execute("update invoice set paid = 1");
                }
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("a", handle).run("b", handle)))
                    .contains("the effect mail happens twice", "Untried: claim the work first");
        }
    }

    @Test
    void anEffectMayRepeatOrBeLeftOutIfTheTestSaysSo() {
        try (Db db = invoices(Server.POSTGRESQL)) {
            passes(db.twice(() -> pay(db, false)).tolerate(Conflict.class).atLeastOnce("charge"));
            assertThat(oneLine(passes(db.twice(() -> pay(db, false))
                            .tolerate(Conflict.class)
                            .ignore("charge")
                            .atLeastOnce("chrage"))))
                    .contains("Left out on request: charge", "atLeastOnce(\"chrage\") names no effect");
        }
    }

    @Test
    void copiesOfOneRequestHaveItsEffectOnce() {
        try (Db db = invoices(Server.POSTGRESQL)) {
            Callable<Integer> remind = () -> {
                Race.effect("mail");
                return db.number("select paid from invoice");
            };
            passes(db.twice(remind));
            assertThat(finds(Finding.Kind.ANOMALY, db.twice(remind).once()))
                    .contains("the effect mail happens twice; with one of the calls alone, it happens once");
        }
    }

    @Test
    @Tag("slow")
    void generatedValuesAreMaskedAndOthersCount() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table receipt (id IDENTITY, buyer varchar(9))");
            Function<String, Race.Action> buy = buyer -> () -> Race.effect(
                    "mail",
                    buyer,
                    db.insert("insert into receipt (buyer) values (?)", buyer),
                    UUID.randomUUID(),
                    Instant.now());
            assertThat(oneLine(passes(db.race().run("a", buy.apply("a")).run("b", buy.apply("b")))))
                    .contains("mail.value2", "mail.value3", "mail.value4");
            Race.Action report = () -> {
                db.buyInOneStatement();
                Race.effect("left", Map.of("stock", db.stock()));
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("a", report).run("b", report)))
                    .contains("the effect left happens with stock 3; run one after the other, it happens with stock 4");
            passes(db.race().run("a", report).run("b", report).ignore("left.stock"));
        }
    }

    @Test
    void secretsAreHidden() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Race.Action login = () -> {
                db.buyInOneStatement();
                Race.effect("login", new Login("a", "correct-horse", db.stock()));
                Race.effect("sendToken", "battery-staple");
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("a", login).run("b", login)))
                    .contains("password=***")
                    .doesNotContain("correct-horse", "battery-staple");
        }
    }

    @Test
    @Tag("slow")
    void anEffectThatCountsByItselfIsRefused() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            AtomicInteger sent = new AtomicInteger();
            refuses(
                    db.twice(() -> {
                        Race.effect("mail", sent.incrementAndGet());
                        return db.buyInOneStatement();
                    }),
                    "the effect mail had",
                    ".ignore(\"mail.value\")");
        }
    }

    @Test
    void aPassSaysIfALostEffectWouldLookLikeNoRepeat() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(oneLine(passes(db.twice(() -> {
                                Race.effect("sold", 7);
                                return db.buyInOneStatement();
                            })
                            .atLeastOnce("sold"))))
                    .contains("atLeastOnce cannot tell if one of them is lost");
        }
    }

    @Test
    void anEffectOnAStaleReadIsMendedByClaimingTheRowFirst() {
        try (Db db = invoices(Server.POSTGRESQL)) {
            Race.Action pay = () -> {
                if (db.number("select paid from invoice") == 0) {
                    Race.effect("charge");
                    db.execute("update invoice set paid = 1");
                }
            };
            assertThat(finds(Finding.Kind.ANOMALY, db.race().run("a", pay).run("b", pay)))
                    .containsPattern("had the effect charge in step \\d on what it had read in step");
            Race.Action claiming = () -> {
                if (db.jdbc.update("update invoice set paid = 1 where paid = 0") == 1) {
                    Race.effect("charge");
                }
            };
            passes(db.race().run("a", claiming).run("b", claiming));
        }
    }
}
