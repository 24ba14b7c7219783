package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.client.RestClient;

/** Each test finds a bug, and then passes its fix. A test of your own needs only the {@code check()}. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
class ShopTest {
    @Autowired
    DataSource dataSource;

    @Autowired
    Shop shop;

    @Autowired
    Warehouse warehouse;

    @Autowired
    Registration registration;

    @LocalServerPort
    int port;

    @BeforeEach
    void oneOfEachInStock() {
        new JdbcTemplate(dataSource).execute("truncate product; insert into product values (7, 1), (8, 1)");
    }

    private Race twice(Callable<?> call) {
        return Race.on(dataSource).call("first", call).call("second", call);
    }

    private static String finding(Finding.Kind kind, Race race) {
        Report report = race.explore();
        System.out.println(report);
        assertThat(report.finding().map(Finding::kind)).contains(kind);
        return report.toString();
    }

    @Test
    void overselling() {
        assertThat(finding(Finding.Kind.ANOMALY, twice(() -> shop.buy(7))))
                .contains("both calls returned true; run one after the other, one returns false", "(Shop.java:");

        twice(() -> shop.buyWithLock(7)).check();
    }

    @Test
    void oversellingOverHttp() {
        RestClient client = RestClient.create("http://127.0.0.1:" + port + "/products/7");
        assertThat(finding(
                        Finding.Kind.ANOMALY,
                        twice(() -> client.post().uri("/purchases").retrieve().toEntity(String.class))))
                .contains("one answers 'sold out'");

        twice(() -> client.post().uri("/locked-purchases").retrieve().toEntity(String.class))
                .check();
    }

    @Test
    void synchronizedInsideTransactional() {
        assertThat(finding(Finding.Kind.ANOMALY, twice(() -> shop.buySynchronized(7))))
                .contains("The synchronized code in buySynchronized ends before its transaction commits");

        twice(() -> shop.buySynchronizedOutside(7)).check();
    }

    @Test
    void findOrCreate() {
        assertThat(finding(Finding.Kind.FAILURE, twice(() -> registration.findOrCreate("a@example.com"))))
                .contains("DataIntegrityViolationException", "duplicate key");

        twice(() -> registration.createOrFind("a@example.com")).check();
    }

    @Test
    void aLockOrderDeadlockInsideOneFlush() {
        Race opposite = Race.on(dataSource)
                .run("morning", () -> warehouse.restock(7, 8, 10))
                .run("evening", () -> warehouse.restock(8, 7, 20));
        assertThat(finding(Finding.Kind.FAILURE, opposite)).contains("deadlock detected", "hibernate.order_updates");

        Race.on(dataSource)
                .run("morning", () -> warehouse.restockInOrder(7, 8, 10))
                .run("evening", () -> warehouse.restockInOrder(8, 7, 20))
                .check();
    }
}
