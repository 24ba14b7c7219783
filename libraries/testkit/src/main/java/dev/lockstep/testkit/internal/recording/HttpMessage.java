package dev.lockstep.testkit.internal.recording;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.source.TestSource;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A request as a server got it.
 *
 * @param target its path and query, still encoded
 */
public record HttpMessage(String method, String target, List<Map.Entry<String, String>> headers, ByteBuffer body) {
    /** They are about one connection, or would make the response unreadable. */
    private static final Pattern OF_TRANSPORT = Pattern.compile(
            "(?i)host|connection|content-length|expect|upgrade|transfer-encoding|te|keep-alive|http2-settings|accept-encoding|user-agent|:.*");

    private static final Pattern ID = Pattern.compile("\\d+|\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    public HttpMessage(String method, String target, List<Map.Entry<String, String>> headers, byte[] body) {
        this(
                method,
                target,
                headers.stream()
                        .filter(header -> !OF_TRANSPORT.matcher(header.getKey()).matches())
                        .map(header -> Map.entry(header.getKey(), header.getValue()))
                        .toList(),
                ByteBuffer.wrap(body));
    }

    public byte[] bytes() {
        byte[] bytes = new byte[body.remaining()];
        body.duplicate().get(bytes);
        return bytes;
    }

    /** The body as the source of a {@code byte[]}. */
    public String bodySource(TestSource test) {
        String text = new String(bytes(), UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), bytes())
                ? TestSource.text(text) + ".getBytes(" + test.method("java.nio.charset.StandardCharsets.UTF_8") + ")"
                : test.value(bytes(), byte[].class);
    }

    /**
     * Its name has the path with its variables, as in {@code PUT /members/{id}}.
     *
     * @param template null if the framework has matched none; each number and UUID is then taken for a variable
     */
    public RecordedCall.Made made(
            @Nullable String template, Collection<String> variables, String ending, Replay replay) {
        List<String> segments = List.of(target.replaceFirst("\\?.*", "").split("/", -1));
        String path = template != null
                ? template
                : segments.stream()
                        .map(segment -> ID.matcher(segment).matches() ? "{id}" : segment)
                        .collect(joining("/"));
        return new RecordedCall.Made(
                method + " " + path,
                ending,
                template != null
                        ? List.copyOf(variables)
                        : segments.stream().filter(ID.asMatchPredicate()).toList(),
                replay);
    }
}
