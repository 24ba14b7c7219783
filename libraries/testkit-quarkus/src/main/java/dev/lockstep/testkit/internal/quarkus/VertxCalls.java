package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.recording.HttpMessage;
import dev.lockstep.testkit.internal.recording.HttpReplay;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.recording.Replay;
import io.quarkus.arc.Arc;
import io.quarkus.vertx.http.runtime.CurrentVertxRequest;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Records the requests that the application's server gets, from whatever client. */
final class VertxCalls {
    private static final String VARIABLES = VertxCalls.class.getName();

    private VertxCalls() {}

    static void addRoute(Recording recording) {
        Router router = Arc.container().instance(Router.class).orElse(null);
        if (router == null) {
            recording.cannotSee("HTTP requests", "the application has no bean for its router.");
        } else {
            router.route().order(Integer.MIN_VALUE).handler(routing -> {
                if (routing.get(VARIABLES) == null) {
                    recording.begin().ifPresent(call -> record(routing, recording, call));
                }
                routing.next();
            });
        }
    }

    /** Vert.x gathers the body beside whoever reads it. */
    private static void record(RoutingContext routing, Recording recording, RecordedCall call) {
        Map<String, String> variables = new LinkedHashMap<>();
        routing.put(VARIABLES, variables);
        HttpServerRequest request = routing.request();
        io.vertx.core.Future<Buffer> body = request.isEnded()
                ? io.vertx.core.Future.succeededFuture(routing.body().buffer())
                : request.body();
        var headers = List.copyOf(request.headers().entries());
        InetSocketAddress server = new InetSocketAddress(
                request.localAddress().hostAddress(), request.localAddress().port());
        // RESTEasy takes the handler for the end of the response for itself.
        routing.addHeadersEndHandler(ended -> {
            HttpMessage message = new HttpMessage(
                    request.method().name(),
                    request.uri(),
                    headers,
                    body.result() == null ? new byte[0] : body.result().getBytes());
            Replay replay = new HttpReplay(
                    message,
                    server,
                    request.isSSL(),
                    test -> test.field(
                                    "@" + test.type("io.quarkus.test.common.http.TestHTTPResource"),
                                    URI.class.getName(),
                                    "server")
                            + ".getPort()");
            recording.end(
                    call,
                    message.made(
                            variables.isEmpty() ? null : template(request.path(), variables),
                            variables.values(),
                            RecordedCall.Made.answered(routing.response().getStatusCode()),
                            replay));
        });
    }

    /** Jakarta REST has matched the request of this thread, and found these in its path. */
    static void matched(Map<String, List<String>> found) {
        RoutingContext routing = Arc.container().requestContext().isActive()
                ? Arc.container().instance(CurrentVertxRequest.class).get().getCurrent()
                : null;
        Map<String, String> variables = routing == null ? null : routing.get(VARIABLES);
        if (variables != null) {
            new TreeMap<>(found).forEach((name, values) -> variables.put(name, String.join("", values)));
        }
    }

    /** It does not tell the template itself. Of two variables with one value, the first by name is taken for the first in the path. */
    private static String template(String path, Map<String, String> variables) {
        Map<String, String> left = new LinkedHashMap<>(variables);
        List<String> segments = new ArrayList<>();
        for (String segment : path.split("/", -1)) {
            String value = io.vertx.core.net.impl.URIDecoder.decodeURIComponent(segment, false);
            Optional<String> name = left.keySet().stream()
                    .filter(each -> value.equals(left.get(each)))
                    .findFirst();
            name.ifPresent(left::remove);
            segments.add(name.map(each -> "{" + each + "}").orElse(segment));
        }
        return String.join("/", segments);
    }
}
