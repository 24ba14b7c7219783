package dev.lockstep.service.http;

import static io.restassured.RestAssured.get;
import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.api.Problem;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import io.restassured.path.json.JsonPath;
import io.restassured.response.Response;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@QuarkusTest
class GateTest {
    @ParameterizedTest
    @CsvSource({
        "Host, attacker.example",
        "Host, localhost.attacker.example",
        "Origin, http://attacker.example",
        "Origin, http://localhost:1",
        "Origin, null"
    })
    void foreignHeadersAreRefusedOnEveryRoute(String header, String value) {
        for (String path : List.of("/api/items/int", "/q/metrics", "/")) {
            Response response = given().header(header, value).get(path);
            assertThat(response.statusCode()).as(path).isEqualTo(403);
            assertThat(response.jsonPath().getString("detail")).contains(header);
        }
    }

    @Test
    void theServicesOwnOriginIsWelcome() {
        assertThat(given().header("Origin", RestAssured.baseURI + ":" + RestAssured.port)
                        .get("/api/server")
                        .statusCode())
                .isEqualTo(200);
    }

    @Test
    void aBodyOverTheCapIsRefusedBeforeItIsRead() throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
            socket.getOutputStream()
                    .write("POST /api/items/int HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000\r\n\r\n"
                            .getBytes(UTF_8));
            assertThat(new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine())
                    .contains("413");
        }
    }

    @Test
    void unknownRoutesAndMediaTypesAreProblemsToo() {
        assertThat(get("/api/nothing").contentType()).startsWith(Problem.MEDIA_TYPE);
        Response text = given().contentType("text/plain").body("{}").post("/api/items/int");
        assertThat(text.statusCode()).isEqualTo(415);
        assertThat(text.jsonPath().getString("detail")).contains("application/json");
    }

    @Test
    void healthAndTheApiDescriptionAreServed() {
        assertThat(get("/q/health/ready").jsonPath().getString("checks[0].data.server"))
                .contains("MariaDB");
        assertThat(get("/q/health/live").statusCode()).isEqualTo(200);
        assertThat(get("/q/swagger-ui").asString()).contains("swagger");
        JsonPath api = get("/q/openapi?format=json").jsonPath();
        assertThat(api.getMap("paths"))
                .containsKeys("/api/items/{versioning}", "/api/items/{versioning}/{id}/read-modify-write");
        assertThat(api.getList("components.schemas.Isolation.enum")).contains("repeatable-read");
        assertThat(api.getList("paths.'/api/items/{versioning}'.get.parameters.name"))
                .contains("isolation", "versioning");
        assertThat(api.getMap("paths.'/api/items/{versioning}'.get.responses.200"))
                .containsKey("content");
    }

    @ParameterizedTest
    @CsvSource({
        "/api/runs, 'OPTIONS, POST'",
        "/api/advice, 'OPTIONS, POST'",
        "/api/items/int/1, 'DELETE, GET, HEAD, OPTIONS, PUT'"
    })
    void aMethodThatIsNotAllowedIsToldThoseThatAre(String path, String allowed) {
        given().patch(path).then().statusCode(405).header("Allow", allowed);
    }
}
