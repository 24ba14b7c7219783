package dev.lockstep.cli.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Json;
import dev.lockstep.api.Problem;
import dev.lockstep.api.ServerInfo;
import dev.lockstep.settings.InputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Talks to one service. HttpURLConnection, because it starts faster and costs a load test less than HttpClient. */
public final class ServiceClient implements AutoCloseable {
    private static final int CONNECT_MILLIS = 4_000;
    /** Longer than any request may take, and than any silence in a stream. */
    private static final int READ_MILLIS = 330_000;

    /** A response: a value, or the problem in its place. */
    public record Answer<T>(@Nullable T value, @Nullable Problem problem) {
        public T orThrow() {
            if (problem != null) {
                throw exceptionFor(problem);
            }
            return requireNonNull(value);
        }
    }

    private final String url;
    private final String token;
    private final Runnable stop;
    private final ObjectMapper json = Json.newMapper();

    public ServiceClient(String url, String token, Runnable stop) {
        // A POST that is silently sent twice would add twice.
        System.setProperty("sun.net.http.retryPost", "false");
        System.setProperty("http.maxConnections", "1024");
        this.url = url.replaceFirst("/+$", "");
        this.token = token;
        this.stop = stop;
    }

    public String url() {
        return url;
    }

    /** A client of the same service, whose end does not stop that. */
    public ServiceClient staying() {
        return new ServiceClient(url, token, () -> {});
    }

    public ServerInfo server() {
        return send("GET", "/api/server", null, ServerInfo.class).orThrow();
    }

    public <T> Answer<T> send(String method, String path, @Nullable Object body, Class<T> type) {
        try {
            HttpURLConnection connection = open(method, path, body);
            if (connection.getResponseCode() >= 300) {
                return new Answer<>(null, problem(connection));
            }
            try (InputStream content = connection.getInputStream()) {
                return new Answer<>(connection.getResponseCode() == 204 ? null : json.readValue(content, type), null);
            }
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    /** Posts a request whose answer is lines of JSON: progress, and at last a summary or a problem. */
    public <T> T stream(String path, Object body, Class<T> type, Consumer<JsonNode> progress) {
        try {
            HttpURLConnection connection = open("POST", path, body);
            if (connection.getResponseCode() >= 300) {
                throw exceptionFor(problem(connection));
            }
            try (var lines = new BufferedReader(new InputStreamReader(connection.getInputStream(), UTF_8))) {
                for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                    JsonNode message = json.readTree(line);
                    if (message.has("problem")) {
                        throw exceptionFor(json.treeToValue(message.get("problem"), Problem.class));
                    } else if (message.has("progress")) {
                        progress.accept(message.get("progress"));
                    } else {
                        return json.readValue(line, type);
                    }
                }
            }
            throw new IOException("its answer broke off");
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    private HttpURLConnection open(String method, String path, @Nullable Object body) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(url + path).toURL().openConnection();
        connection.setRequestMethod(method);
        connection.setConnectTimeout(CONNECT_MILLIS);
        connection.setReadTimeout(READ_MILLIS);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Accept", "*/*");
        if (!token.isEmpty()) {
            connection.setRequestProperty("Authorization", "Bearer " + token);
        }
        if (method.equals("DELETE")) {
            // The command line deletes only rows that it made, whatever their version has become.
            connection.setRequestProperty("If-Match", "*");
        }
        if (body != null) {
            connection.setRequestProperty("Content-Type", "application/json");
            connection.setDoOutput(true);
            json.writeValue(connection.getOutputStream(), body);
        }
        return connection;
    }

    private Problem problem(HttpURLConnection connection) throws IOException {
        try (InputStream content = connection.getErrorStream()) {
            if (content == null || !String.valueOf(connection.getContentType()).startsWith(Problem.MEDIA_TYPE)) {
                throw new ServiceException(
                        url + " answered " + connection.getResponseCode() + ", and not as Lockstep does");
            }
            return json.readValue(content, Problem.class);
        }
    }

    public static RuntimeException exceptionFor(Problem problem) {
        return switch (problem.status()) {
            case 400, 413 -> new InputException(requireNonNullElse(problem.line(), 0), problem.detail());
            case 401 ->
                new ServiceException(
                        "the service needs its token: set LOCKSTEP_TOKEN to the one that it was started with");
            default -> new ServiceException(problem.detail());
        };
    }

    private ServiceException unreachable(IOException cause) {
        if (cause instanceof JsonProcessingException) {
            return new ServiceException(url + " did not answer as Lockstep does", cause);
        }
        String reason = cause instanceof UnknownHostException ? "unknown host" : cause.getMessage();
        return new ServiceException("no answer from the service at " + url + ": " + reason, cause);
    }

    /** Stops the service, if it was started for this client. */
    @Override
    public void close() {
        stop.run();
    }
}
