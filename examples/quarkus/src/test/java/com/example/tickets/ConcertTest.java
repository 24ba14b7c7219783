package com.example.tickets;

import static io.restassured.RestAssured.post;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each test finds a bug, and then passes its fix. A test of your own needs only the {@code check()}. */
@QuarkusTest
class ConcertTest {
    @Inject
    DataSource dataSource;

    private String concert;

    @BeforeEach
    void aConcert() {
        Concert given = new Concert();
        QuarkusTransaction.requiringNew().run(given::persist);
        concert = "/concerts/" + given.id;
    }

    private Race posting(String first, String second) {
        return Race.on(dataSource)
                .call("first", () -> post(concert + first))
                .call("second", () -> post(concert + second));
    }

    private static String finding(Finding.Kind kind, Race race) {
        Finding finding = race.explore().finding().orElseThrow();
        System.out.println(finding);
        assertThat(finding.kind()).isEqualTo(kind);
        return finding.text();
    }

    @Test
    void aSwallowedConflict() {
        assertThat(finding(Finding.Kind.ANOMALY, posting("/likes", "/likes")))
                .contains("Concert ends with likes 1", "both answered 204", "changed no row", "(Likes.java:");

        posting("/retried-likes", "/retried-likes").check();
    }

    @Test
    void requiresNewBehindItsCaller() {
        assertThat(finding(Finding.Kind.HANG, posting("/price/20", "/price/30")))
                .contains("first waits for a database lock that its own other transaction holds");

        posting("/logged-price/20", "/logged-price/30").check();
    }
}
