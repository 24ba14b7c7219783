package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.http.ResponseEntity;

/** A report points at what differs, and at nothing that is secret. */
class WordingTest {
    private static final String PADDING = "\"body\":\"" + "lorem ipsum ".repeat(40) + "\"";

    @Test
    void aHeadlineNamesTheFieldOfABodyThatDiffers() {
        try (Db db = new Db(Server.POSTGRESQL, "create table article (n int)")) {
            Report report = db.twice(() -> {
                        int taken = db.number("select count(*) from article");
                        db.execute("insert into article values (1)");
                        return ResponseEntity.ok(
                                "{\"article\":{" + PADDING + ",\"slug\":\"t" + (taken == 0 ? "" : "-1") + "\"}}");
                    })
                    .explore();

            assertThat(report.toString())
                    .startsWith(
                            "ANOMALY: both answered \"slug\": \"t\"; run one after the other, one answers \"slug\": \"t-1\".\n\n");
        }
    }

    @Test
    void aJsonColumnIsComparedFieldByField() {
        try (Db db = new Db(
                Server.MARIADB,
                "create table cart (id int primary key, doc json)",
                "insert into cart values (1, '{" + PADDING + ",\"total\":0}')")) {
            Race.Action add = () -> db.jdbc.update(
                    "update cart set doc = json_set(doc, '$.total', ?, '$.etag', uuid())",
                    db.number("select json_value(doc, '$.total') from cart") + 1);

            assertThat(finds(ANOMALY, db.race().run("a", add).run("b", add)))
                    .startsWith(
                            "ANOMALY: cart ends with doc.total 1 for id 1; run one after the other, it ends with doc.total 2.");
        }
    }

    @Test
    void tokensCookiesAndKeysAreHiddenAndOtherValuesAreNot() {
        try (Db db = new Db(Server.POSTGRESQL, "create table login (name text, api_key text, note text)")) {
            String text = finds(ANOMALY, db.twice(() -> {
                if (db.jdbc
                        .queryForList("select * from login where name = 'ann' and api_key <> 'hunter2-a'")
                        .isEmpty()) {
                    db.jdbc.update("insert into login values (?, ?, ?)", "ann", "hunter2-b", "Bearer hunter2-c");
                    db.jdbc.update(
                            "update login set api_key = concat(?, ''), note = ? where name = ?",
                            "hunter2-d",
                            "{\"Set-Cookie\":\"hunter2-e\",\"shown\":1}",
                            "ann");
                }
                return Map.of(
                        "refresh_token",
                        "hunter2-f",
                        "link",
                        "/login?with=hunter2-d",
                        "jwt",
                        "eyJhunter2hunter2.e30.x");
            }));

            assertThat(text)
                    .contains("name = 'ann'", "values ('ann', '***'", "\"shown\":1")
                    .doesNotContain("hunter2");
        }
    }

    @Test
    void hibernatesAliasesAreDropped() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table part (id int)");

            assertThat(finds(ANOMALY, db.twice(() -> {
                        db.execute("select p2_0.id from product p1_0 join part p2_0 on p2_0.id=p1_0.id");
                        return db.sellFrom(db.number("select p1_0.stock from product p1_0 where p1_0.id=7"));
                    })))
                    .contains("select stock from product where id=7", "select part.id from product join part on");
        }
    }

    @Test
    void codeInALibrarysPackageGetsItsLinesAndAHelperItsCallers() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            assertThat(finds(ANOMALY, db.twice(new org.apache.commons.shop.Till(db.jdbc)::sell)))
                    .containsPattern(
                            "Till\\.send\\(Till\\.java:\\d+\\) at org\\.apache\\.commons\\.shop\\.Till\\.sell\\(");
        }
    }

    @Test
    @Tag("slow")
    void aSearchThatRunsOutOfTimeNamesWhatMultipliesItsOrders() {
        try (Db db = Db.shop(Server.POSTGRESQL, 500)) {
            Report report = db.twice(() -> IntStream.range(0, 15)
                            .filter(i -> db.buyInOneStatement())
                            .count())
                    .timeLimit(Duration.ofSeconds(2))
                    .explore();

            assertThat(oneLine(report))
                    .contains("Most of its orders part at these statements: update product set stock = stock - ?");
        }
    }
}
