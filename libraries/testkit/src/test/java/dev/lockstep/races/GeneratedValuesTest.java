package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GeneratedValuesTest {
    record Receipt(long id, UUID token, Instant at, Set<Long> lines) {}

    /** It has no equals. */
    static final class Sale {
        final boolean made;
        final List<Sale> related = new ArrayList<>(List.of(this));

        Sale(boolean made) {
            this.made = made;
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void idsTokensAndTimesCauseNoFalseAlarmAndAreNamed(Server server) {
        try (Db db = new Db(
                server,
                "create table purchase (id IDENTITY, buyer varchar(9), token varchar(40), at SECONDS, millis bigint, note varchar(60))",
                "create table line (id IDENTITY, purchase_id bigint references purchase (id), copy bigint)")) {
            Function<String, Callable<Receipt>> order = buyer -> () -> db.inTransaction(() -> {
                UUID token = UUID.randomUUID();
                long id = db.insert(
                        "insert into purchase (buyer, token, at, millis) values (?, ?, now(), ?)",
                        buyer,
                        token.toString(),
                        System.currentTimeMillis());
                return new Receipt(
                        id,
                        token,
                        Instant.now(),
                        Set.of(db.insert("insert into line (purchase_id, copy) values (?, ?)", id, id)));
            });
            assertThat(oneLine(passes(db.race().call("ann", order.apply("ann")).call("bob", order.apply("bob")))))
                    .contains("generated ids", "line.purchase_id", "ann.id", "purchase.token", "ann.at");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void aWholeSecondColumnCausesNoFalseAlarmWhenTheSecondTurns(Server server) {
        try (Db db = new Db(
                server,
                "create table seen (id int primary key, at SECONDS, due SECONDS)",
                "insert into seen values (1, now(), null)")) {
            AtomicInteger plays = new AtomicInteger();
            Report report =
                    passes(db.twice(() -> db.jdbc.update("update seen set at = now(), due = now() + interval '30' day"))
                            // The first plays agree to the second, so nothing has been learnt when it turns.
                            .beforeEach(() -> Thread.sleep(plays.incrementAndGet() == 5 ? 1_100 : 0)));
            assertThat(oneLine(report)).contains("seen.due");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLostRenewalIsFoundThoughItsDateComesFromTheClock(Server server) {
        try (Db db = new Db(
                server,
                "create table plan (id int primary key, ends timestamp(6) null)",
                "insert into plan values (1, null)")) {
            Race.Action renew = () -> {
                LocalDateTime ends = db.jdbc.queryForObject("select ends from plan", LocalDateTime.class);
                db.jdbc.update(
                        "update plan set ends = ?",
                        requireNonNullElse(ends, LocalDateTime.now(ZoneOffset.UTC))
                                .plusDays(30));
            };
            assertThat(finds(ANOMALY, db.race().run("first", renew).run("second", renew)))
                    .contains("plan ends with ends");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void twoCallsThatReturnTheSameNewIdDifferFromTwoWithOneEach(Server server) {
        try (Db db = new Db(server, "create table ticket (id IDENTITY)")) {
            finds(ANOMALY, db.twice(() -> {
                db.execute("insert into ticket values (default)");
                return db.number("select max(id) from ticket");
            }));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aWholeSecondVersionIsNotCalledSafeBecauseTheGivenRowIsOld(Server server) {
        try (Db db = new Db(
                server,
                "create table memo (id int primary key, n int, changed SECONDS)",
                "insert into memo values (1, 0, '2020-01-01')")) {
            Race race = db.twice(() -> {
                        Map<String, Object> row = db.jdbc.queryForMap("select n, changed from memo");
                        if (db.jdbc.update(
                                        "update memo set n = ?, changed = now() where changed = ?",
                                        (int) row.get("n") + 1,
                                        row.get("changed"))
                                == 0) {
                            throw new IllegalStateException("stale");
                        }
                        return "saved";
                    })
                    .tolerate(IllegalStateException.class);
            assertThatThrownBy(race::check)
                    .isInstanceOf(AssertionError.class)
                    .hasMessageContainingAll("cannot call these calls safe", "memo.changed serves as a version");
        }
    }

    @Test
    void aTokenThatWasReturnedAndThenOverwrittenIsFound() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table login (id int primary key, token text)",
                "insert into login values (1, null)")) {
            finds(ANOMALY, db.twice(() -> {
                String token = db.jdbc.queryForObject("select token from login", String.class);
                if (token == null) {
                    token = UUID.randomUUID().toString();
                    db.jdbc.update("update login set token = ?", token);
                }
                return token;
            }));
        }
    }

    @Test
    @Tag("slow")
    void inJsonTextOnlyTheGeneratedWordsAreLeftOut() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            db.execute("create table visit (id IDENTITY)");
            Function<BooleanSupplier, Callable<String>> json =
                    buy -> () -> "{\"id\":" + db.insert("insert into visit values (default)") + ",\"at\":\""
                            + Instant.now() + "\",\"sold\":" + buy.getAsBoolean() + "}";
            passes(db.twice(json.apply(db::buyInOneStatement)));
            finds(ANOMALY, db.twice(json.apply(db::buy)));
        }
    }

    @Test
    void objectsWithNoEqualsCompareByTheirFields() {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            passes(db.twice(() -> Map.of(
                    "sale",
                    Optional.of(new Sale(db.buyWithLock())),
                    "bytes",
                    new byte[] {1},
                    "set",
                    Set.of(new int[] {1}, new int[] {2}))));
            assertThat(finds(ANOMALY, db.twice(() -> new Sale(db.buy()))))
                    .contains("both calls returned Sale[made=true", "one returns Sale[made=false");
        }
    }

    @Test
    @Tag("slow")
    void aSmallNumberThatVariesIsRefusedUntilTheUserLeavesItOut() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1)) {
            db.execute("create table roll (face int)");
            AtomicInteger faces = new AtomicInteger();
            Callable<Object> roll = () -> Map.of(
                    "rolled",
                    db.jdbc.update("insert into roll values (?)", faces.incrementAndGet()),
                    "count",
                    faces.get());
            refuses(db.twice(roll).ignore("*.count"), "unrepeatable", ".ignore(\"roll.face\")");
            refuses(db.twice(roll).ignore("roll.fase"), "names nothing", "product, roll");
            assertThat(oneLine(passes(db.twice(roll).ignore("roll.face", "first.count", "second"))))
                    .contains("Left out on request: roll.face");
        }
    }

    @Test
    void aLargeObjectComparesByItsContent() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table doc (id int primary key, body oid)",
                "insert into doc values (1, lo_from_bytea(0, 'x'))")) {
            Race.Action append = () -> db.jdbc.update("update doc set body = lo_from_bytea(0, ?)", (Object)
                    (db.jdbc.queryForObject("select encode(lo_get(body), 'escape') from doc", String.class) + "y")
                            .getBytes(UTF_8));
            assertThat(finds(ANOMALY, db.race().run("first", append).run("second", append)))
                    .contains("body 'xy'", "body 'xyy'");
        }
    }
}
