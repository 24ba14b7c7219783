package dev.lockstep.service.run;

import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Json;
import dev.lockstep.result.RunResult;
import io.restassured.response.Response;
import java.util.List;
import java.util.Map;

/** Shorthand for the routes that take a scenario. */
public final class RunApi {
    public static final ObjectMapper JSON = Json.newMapper();

    private RunApi() {}

    public static Response post(String path, Object request) {
        return given().contentType("application/json; charset=UTF-8")
                .accept("application/json")
                .body(JSON.valueToTree(request).toString())
                .post(path);
    }

    public static RunResult run(String scenario) {
        return run(Map.of("scenario", scenario));
    }

    public static RunResult run(Map<String, ?> request) {
        return parse(post("/api/runs", request), RunResult.class);
    }

    /** The last line of a good answer. */
    public static <T> T parse(Response response, Class<T> type) {
        assertThat(response.statusCode()).as(response.asString()).isEqualTo(200);
        try {
            String last = new String(response.asByteArray(), UTF_8)
                    .lines()
                    .reduce((first, second) -> second)
                    .orElseThrow();
            assertThat(last).doesNotStartWith("{\"problem\"");
            return JSON.readValue(last, type);
        } catch (JsonProcessingException e) {
            throw new AssertionError(response.asString(), e);
        }
    }

    public static List<String> endings(RunResult run) {
        return run.transactions().values().stream()
                .map(unit -> unit.ending() + (unit.waited() ? ", waited" : ""))
                .toList();
    }

    public static List<Object> column(List<Map<String, Object>> rows, String name) {
        return rows.stream().map(row -> row.get(name)).toList();
    }

    public static void assertMistake(Response response, Integer line, String... words) {
        assertThat(response.statusCode()).as(response.asString()).isEqualTo(400);
        assertThat(response.jsonPath().getString("detail")).contains(words);
        assertThat(response.jsonPath().<Integer>get("line")).isEqualTo(line);
    }
}
