package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Harm;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.http.ResponseEntity;

class HarmTest {
    private static ResponseEntity<String> register(Db db) {
        if (db.number("select count(*) from member where name = 'a'") > 0) {
            return ResponseEntity.status(409).body("{\"error\":\"the name is taken\"}");
        }
        if (db.number("select count(*) from member where email = 'a'") > 0) {
            return ResponseEntity.status(409).body("{\"error\":\"the address is taken\"}");
        }
        db.execute("insert into member values ('a', 'a')");
        return ResponseEntity.status(201).body("{\"token\":\"" + UUID.randomUUID() + "\"}");
    }

    @Test
    void aHarmlessDifferenceDoesNotHideWrongRows() {
        try (Db db = new Db(Server.POSTGRESQL, "create table member (name text, email text)")) {
            Report report = db.twice(() -> register(db)).explore();

            assertThat(report.findings()).extracting(Finding::harm).containsExactly(Harm.DATA, Harm.REPLY);
            assertThat(report.finding()).contains(report.findings().get(0));
            assertThat(report.toString())
                    .startsWith("ANOMALY: member gains 2 rows")
                    .contains(
                            "both answered 201; run one after the other, one answers 409.",
                            "Also ANOMALY",
                            "\"error\": \"the address is taken\"",
                            "token='***'");
        }
    }

    @Test
    void theKindOfTheFindingIsTheFirstMetWhileTheTextLeadsWithTheWorst() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            Race race = db.twice(() -> {
                int stock = db.stock();
                assertThat(db.stock()).isEqualTo(stock);
                return db.sellFrom(stock);
            });
            Report report = race.explore();

            assertThat(report.findings())
                    .extracting(Finding::kind, Finding::harm)
                    .containsExactly(
                            org.assertj.core.api.Assertions.tuple(ANOMALY, Harm.DATA),
                            org.assertj.core.api.Assertions.tuple(FAILURE, Harm.ERROR));
            assertThat(report.finding().orElseThrow().kind()).isEqualTo(FAILURE);
            assertThatThrownBy(race::check).hasMessageStartingWith("ANOMALY: product ends with stock 4");
        }
    }

    private static int charge(Db db, boolean together) {
        if (db.number("select count(*) from request") > 0) {
            return 200;
        }
        Supplier<Integer> work = () ->
                db.jdbc.update("insert into charge values (100)") + db.jdbc.update("insert into request values (1)");
        try {
            return 199 + (together ? db.inTransaction(work) : work.get());
        } catch (DuplicateKeyException e) {
            return 409;
        }
    }

    private static Db payments() {
        return new Db(
                Server.POSTGRESQL, "create table charge (amount int)", "create table request (id int primary key)");
    }

    @Test
    void aResultCanBeToleratedIfItLeavesNothingBehind() {
        try (Db db = payments()) {
            Report untolerated = db.twice(() -> charge(db, true)).explore();

            assertThat(untolerated.findings()).extracting(Finding::harm).containsExactly(Harm.REPLY);
            assertThat(oneLine(untolerated))
                    .contains(".tolerateResult(", "No order leaves wrong rows.")
                    .doesNotContain("No order was skipped");
            passes(db.twice(() -> charge(db, true))
                    .tolerateResult((String other) -> true)
                    .tolerateResult(status -> status.equals(409)));
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> charge(db, false)).tolerateResult((Integer status) -> status == 409)))
                    .contains("charge gains 2 rows", "had committed part of its work");
        }
    }

    @Test
    void copiesOfOneRequestMustLeaveWhatOneLeaves() {
        try (Db db = payments()) {
            Callable<Integer> pay = () -> db.jdbc.update("insert into charge values (100)");
            passes(db.twice(pay));

            assertThat(finds(ANOMALY, db.twice(pay).once()))
                    .contains("with one of the calls alone, it gains 1 row", "does the work again");
            passes(db.twice(() -> charge(db, true))
                    .tolerateResult(status -> status.equals(409))
                    .once());
        }
    }

    @Test
    void aLockThatEndsBeforeItsCheckIsNamed() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(
                            ANOMALY,
                            db.twice(() -> db.inTransaction(() -> db.number("select id from product for update")) > 0
                                    && db.buy())))
                    .containsPattern("took in step \\d ended with its commit in step \\d, before the check");
        }
    }

    @Test
    void aPassSaysThatItRestsOnAJavaLock() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            Object monitor = new Object();

            assertThat(oneLine(passes(db.twice(() -> {
                        synchronized (monitor) {
                            return db.buy();
                        }
                    }))))
                    .contains("A second JVM would not share it");
            assertThat(oneLine(passes(db.twice(db::buyWithLock)))).doesNotContain("JVM", "in every order");
        }
    }
}
