package dev.lockstep.service.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Json;
import io.restassured.RestAssured;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.function.Consumer;

/** A client that costs less than RestAssured, which would be most of what is measured. */
final class Api {
    private static final ObjectMapper JSON = Json.newMapper();

    private Api() {}

    static HttpURLConnection open(String path, Object body) throws IOException {
        var connection = (HttpURLConnection) URI.create("http://127.0.0.1:" + RestAssured.port + path)
                .toURL()
                .openConnection();
        connection.setRequestProperty("Content-Type", "application/json");
        connection.setRequestProperty("Accept", "*/*");
        connection.setDoOutput(true);
        JSON.writeValue(connection.getOutputStream(), body);
        return connection;
    }

    /** The last line of the answer. Those before it go to the listener. */
    static JsonNode post(String path, Object body, Consumer<JsonNode> listener) throws IOException {
        try (var lines =
                new BufferedReader(new InputStreamReader(open(path, body).getInputStream(), UTF_8))) {
            JsonNode last = JSON.readTree(lines.readLine());
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                listener.accept(last);
                last = JSON.readTree(line);
            }
            assertThat(last.get("problem")).isNull();
            return last;
        }
    }

    static JsonNode post(String path, Object body) throws IOException {
        return post(path, body, line -> {});
    }
}
