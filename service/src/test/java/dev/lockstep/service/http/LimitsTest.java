package dev.lockstep.service.http;

import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.lockstep.core.database.Sql;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.service.TestDatabase;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.settings.Settings;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A service with a token, and with little room. */
@QuarkusTest
@TestProfile(LimitsTest.Tight.class)
@Tag("slow")
class LimitsTest {
    public static class Tight implements QuarkusTestProfile {
        @Override
        public Map<String, String> getConfigOverrides() {
            return Map.of(
                    "lockstep.token",
                    "sesame",
                    "lockstep.max-requests",
                    "2",
                    "lockstep.sandboxes",
                    "1",
                    "lockstep.sandbox-wait",
                    "200ms");
        }
    }

    private static RequestSpecification withToken() {
        return given().header("Authorization", "Bearer sesame").contentType("application/json");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/api/server",
                "/api/items/int",
                "/q/metrics",
                "/q/health/ready",
                "/q/openapi",
                "/page/../api/server",
                "/page/%2e%2e/api/server"
            })
    void everyRouteNeedsTheToken(String path) {
        assertThat(given().urlEncodingEnabled(false).get(path).statusCode()).isEqualTo(401);
        assertThat(given().urlEncodingEnabled(false)
                        .header("Authorization", "Bearer sesam")
                        .get(path)
                        .header("WWW-Authenticate"))
                .isEqualTo("Bearer");
    }

    @Test
    void butForLivenessAndThePagesFiles() {
        for (String path : List.of("/q/health/live", "/", "/page/app.js", "/draw/run.js")) {
            assertThat(given().get(path).statusCode()).as(path).isEqualTo(200);
        }
        assertThat(withToken().get("/api/server").statusCode()).isEqualTo(200);
    }

    @Test
    void requestsBeyondTheRoomAreToldToComeBackAndHealthStillAnswers() throws SQLException {
        List<CompletableFuture<Response>> held;
        try (Connection latch = TestDatabase.connect()) {
            Sql.execute(latch, "lock tables item_int write");
            held = IntStream.range(0, 2)
                    .mapToObj(i -> CompletableFuture.supplyAsync(
                            () -> withToken().get("/api/items/int"), task -> new Thread(task).start()))
                    .toList();
            await().pollInSameThread()
                    .until(() -> Sql.rows(
                                            latch,
                                            "select id from information_schema.processlist where state like 'Waiting for table%'")
                                    .size()
                            == 2);
            Response refused = withToken().get("/api/items/none");
            assertThat(refused.statusCode()).isEqualTo(429);
            assertThat(refused.header("Retry-After")).isEqualTo("1");
            assertThat(withToken().get("/q/health/ready").statusCode()).isEqualTo(200);
        }
        assertThat(held).map(CompletableFuture::join).map(Response::statusCode).containsExactly(200, 200);
    }

    @Inject
    Engine engine;

    @Test
    void aRunThatFindsNoSandboxQueuesBrieflyAndIsThenRefused() {
        Plan plan =
                engine.plan(ScenarioReader.read("steps: [{T1: commit}]", "held"), Settings.UNSET, null, () -> false);
        Response refused = engine.withRunner(
                plan,
                runner -> withToken().body(Map.of("scenario", "lost-update")).post("/api/runs"));
        assertThat(refused.statusCode()).isEqualTo(503);
        assertThat(refused.header("Retry-After")).isEqualTo("1");
        assertThat(withToken()
                        .body(Map.of("scenario", "lost-update"))
                        .post("/api/runs")
                        .statusCode())
                .isEqualTo(200);
    }
}
