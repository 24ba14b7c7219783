package dev.lockstep.testkit.internal.recording;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.value.Passwords;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * Sends a request again, to the server in this JVM that got it.
 *
 * @param port gives the source of that server's port in a written test
 */
public record HttpReplay(
        HttpMessage request, InetSocketAddress server, boolean secure, Function<TestSource, String> port)
        implements Replay {
    /** Made on first use, since it starts a thread. */
    private static final class Shared {
        static final HttpClient CLIENT = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .build();
    }

    @Override
    public Object call() throws IOException, InterruptedException, URISyntaxException {
        if (secure) {
            throw new IOException("Lockstep does not make a request over TLS again");
        }
        URI base = new URI("http", null, server.getAddress().getHostAddress(), server.getPort(), null, null, null);
        HttpRequest.Builder again = HttpRequest.newBuilder(URI.create(base + target()))
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(request.bytes()));
        request.headers().forEach(header -> again.header(header.getKey(), header.getValue()));
        return Shared.CLIENT.send(again.build(), HttpResponse.BodyHandlers.ofString());
    }

    /** Servers take some signs that {@link URI} does not. */
    private String target() {
        return Pattern.compile("[^\\w.~:/?@!$&'()*+,;=%-]")
                .matcher(request.target())
                .replaceAll(sign -> URLEncoder.encode(sign.group(), UTF_8));
    }

    @Override
    public String source(TestSource test) {
        test.member("""
                private %1$s<String> send(String method, String target, byte[] body, String... headers) throws Exception {
                    var request = %2$s.newBuilder(%3$s.create("http://127.0.0.1:" + %4$s + target))
                            .method(method, %2$s.BodyPublishers.ofByteArray(body));
                    for (int i = 0; i < headers.length; i += 2) {
                        request.header(headers[i], headers[i + 1]);
                    }
                    return client.send(request.build(), %1$s.BodyHandlers.ofString());
                }""".formatted(
                test.type(HttpResponse.class), test.type(HttpRequest.class), test.type(URI.class), port.apply(test)));
        if (request.headers().stream().anyMatch(header -> Passwords.isSecret(header.getKey()))) {
            test.setUp("// The credentials are those that the test had, and can have expired.");
        }
        test.member("private final %1$s client = %1$s.newBuilder().version(%1$s.Version.HTTP_1_1).build();"
                .formatted(test.type(HttpClient.class)));
        return "send(" + TestSource.text(request.method()) + ", " + TestSource.text(target()) + ", "
                + (request.bytes().length == 0 ? "new byte[0]" : request.bodySource(test))
                + request.headers().stream()
                        .map(header ->
                                ", " + TestSource.text(header.getKey()) + ", " + TestSource.text(header.getValue()))
                        .collect(joining())
                + ")";
    }
}
