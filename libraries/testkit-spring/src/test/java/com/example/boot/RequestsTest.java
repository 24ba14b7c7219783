package com.example.boot;

import static com.example.boot.Outcomes.finds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** On virtual threads, where this Java has them. */
@SpringBootTest(
        webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
        properties = {"lockstep.database=mariadb", "spring.cache.type=simple"})
class RequestsTest {
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    @Autowired
    DataSource dataSource;

    @Autowired
    Shop shop;

    @LocalServerPort
    int port;

    @DynamicPropertySource
    static void threads(DynamicPropertyRegistry properties) {
        properties.add("spring.threads.virtual.enabled", () -> Runtime.version().feature() >= 21);
    }

    @BeforeEach
    void rows() {
        new JdbcTemplate(dataSource)
                .batchUpdate(
                        "delete from item", "insert into item (id, price, paid, version) values (1, 10, false, 0)");
    }

    private Callable<HttpResponse<String>> post(String path) {
        return () -> CLIENT.send(
                HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                        .POST(HttpRequest.BodyPublishers.noBody())
                        .build(),
                HttpResponse.BodyHandlers.ofString());
    }

    @Test
    void theTaskOfARequestIsTheCalls() {
        assertThat(finds(Finding.Kind.FAILURE, Race.on(dataSource).call("post", post("/early"))))
                .contains("post/task1", "start it after the commit");
        Race.on(dataSource).call("post", post("/late")).check();
    }

    @Test
    void requestsWaitForAMonitor() {
        Report report = Race.on(dataSource)
                .call("a", post("/raise"))
                .call("b", post("/raise"))
                .explore();
        assertThat(report.complete()).as(report.toString()).isTrue();
        assertThat(report.toString()).contains("kept apart by a Java lock");
    }

    @Test
    @Tag("slow")
    void aFaultStrikesTheThreadOfARequest() {
        Race.on(dataSource).call("post", post("/late")).faults().retry().check();
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        Race.on(dataSource)
                                .call("post", post("/raise"))
                                .faults(Fault.COMMIT_REPLY_LOST)
                                .retry()))
                .contains("post is done twice");
    }

    @Test
    @Tag("slow")
    void aResponseCanWaitForATask() {
        Race.on(dataSource).call("post", post("/deferred")).check();
    }

    @Test
    void aLatePutIntoASimpleCache() {
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        Race.on(dataSource)
                                .run("write", () -> {
                                    shop.raise(1);
                                    shop.evict(1);
                                })
                                .run("read", () -> shop.cachedPrice(1))
                                .then("later", () -> shop.cachedPrice(1))))
                .contains("prices.put(1, 10)");
    }
}
