package dev.lockstep.service.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Listening;
import dev.lockstep.api.Problem;
import dev.lockstep.home.Secrets;
import dev.lockstep.service.LockstepConfig;
import io.quarkus.vertx.http.runtime.filters.Filters;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.security.MessageDigest;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/** Decides who gets in. A scenario can hold SQL, so whoever can send one can run code on the database. */
@Singleton
class Gate {
    /** Room for a scenario file of the largest size, escaped as a JSON string. */
    private static final long MAX_BODY_BYTES = 4L << 20;

    private static final Pattern LOOPBACK_HOST =
            Pattern.compile("(?i)(localhost|127\\.\\d{1,3}\\.\\d{1,3}\\.\\d{1,3}|\\[::1])(:\\d+)?");
    private static final Pattern PUBLIC_PATH = Pattern.compile("/|/index\\.html|/(page|draw)/[\\w.-]+|/q/health/live");
    private static final String CONTENT_POLICY = "default-src 'none'; script-src 'self'; style-src 'self';"
            + " img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'";

    private final Optional<byte[]> tokenDigest;
    private final Set<String> allowedHosts;
    private final boolean loopbackOnly;
    private final Semaphore places;
    private final ObjectMapper json;

    Gate(LockstepConfig config, @ConfigProperty(name = "quarkus.http.host") String host, ObjectMapper json) {
        Listening.requireTokenBeyondLoopback(host, config.token().orElse(""));
        this.tokenDigest = config.token().map(Gate::digest);
        this.allowedHosts = config.allowedHosts().orElse(Set.of());
        this.loopbackOnly = Listening.isLoopback(host);
        this.places = new Semaphore(config.maxRequests());
        this.json = json;
    }

    void install(@Observes Filters filters) {
        filters.register(this::admit, 1_000);
    }

    private void admit(RoutingContext context) {
        String path = context.normalizedPath();
        context.response().putHeader("X-Content-Type-Options", "nosniff");
        if (!path.startsWith("/q/")) {
            context.response().putHeader("Content-Security-Policy", CONTENT_POLICY);
        }
        Optional<Problem> objection = objection(context.request(), path);
        if (objection.isPresent()) {
            refuse(context, objection.get());
        } else if (!path.startsWith("/api/")) {
            context.next();
        } else if (places.tryAcquire()) {
            // There are fewer places than worker threads, so health checks always find one.
            context.addEndHandler(ended -> places.release());
            context.next();
        } else {
            context.response().putHeader("Retry-After", "1");
            refuse(context, Problem.busy(429, "the service has all the requests that it can hold"));
        }
    }

    private Optional<Problem> objection(HttpServerRequest request, String path) {
        String host = request.authority() == null ? "" : request.authority().toString();
        // A web page can point a name of its own at 127.0.0.1; the Host header gives it away.
        if (loopbackOnly && !LOOPBACK_HOST.matcher(host).matches() && !allowedHosts.contains(host)) {
            return Optional.of(Problem.of(403, "Forbidden", "the Host header must be localhost, 127.0.0.1 or [::1]"));
        }
        String origin = request.getHeader("Origin");
        if (origin != null
                && !origin.equalsIgnoreCase("http://" + host)
                && !origin.equalsIgnoreCase("https://" + host)) {
            return Optional.of(Problem.of(403, "Forbidden", "the Origin header must be this service's own"));
        }
        if (!PUBLIC_PATH.matcher(path).matches() && !authorized(request.getHeader("Authorization"))) {
            request.response().putHeader("WWW-Authenticate", "Bearer");
            return Optional.of(
                    Problem.of(401, "Unauthorized", "this service needs its token, as Authorization: Bearer"));
        }
        String length = request.getHeader("Content-Length");
        if (length != null && Long.parseLong(length) > MAX_BODY_BYTES) {
            return Optional.of(Problem.of(413, "Content Too Large", "a request body can be 4 MB at most"));
        }
        return Optional.empty();
    }

    /** Compares digests, so that the time taken tells nothing of the token, not even its length. */
    private boolean authorized(@Nullable String header) {
        String scheme = "Bearer ";
        return tokenDigest.isEmpty()
                || (header != null
                        && header.regionMatches(true, 0, scheme, 0, scheme.length())
                        && MessageDigest.isEqual(tokenDigest.get(), digest(header.substring(scheme.length()))));
    }

    private static byte[] digest(String token) {
        return Secrets.sha256().digest(token.strip().getBytes(UTF_8));
    }

    private void refuse(RoutingContext context, Problem problem) {
        context.request().resume();
        context.response()
                .setStatusCode(problem.status())
                .putHeader("Content-Type", Problem.MEDIA_TYPE)
                .end(json.valueToTree(problem).toString());
    }
}
