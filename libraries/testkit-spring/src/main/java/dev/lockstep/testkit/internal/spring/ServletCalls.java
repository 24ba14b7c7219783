package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.BeanCalls;
import dev.lockstep.testkit.internal.common.MethodHooks;
import dev.lockstep.testkit.internal.recording.HttpMessage;
import dev.lockstep.testkit.internal.recording.HttpReplay;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.recording.Replay;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.core.Ordered;

/** Records the requests that a real server gets, from whatever client. */
final class ServletCalls implements Filter, Ordered {
    private static final String MAPPING = "org.springframework.web.servlet.HandlerMapping.";

    private final ApplicationContext context;

    private ServletCalls(ApplicationContext context) {
        this.context = context;
    }

    static void addTo(ConfigurableListableBeanFactory beans, ApplicationContext context) {
        beans.registerSingleton(ServletCalls.class.getName(), new ServletCalls(context));
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Recording recording = BeanCalls.isInside()
                        || request.getServletContext()
                                .getClass()
                                .getSimpleName()
                                .contains("Mock")
                ? null
                : SpringScan.of(context).orElse(null);
        RecordedCall call = recording == null ? null : recording.begin().orElse(null);
        if (recording == null || call == null) {
            chain.doFilter(request, response);
            return;
        }
        KeptRequest kept = new KeptRequest((HttpServletRequest) request);
        MethodHooks.Ending ending = BeanCalls.inside(thrown -> {
            HttpMessage message = message(kept, kept.body());
            Replay replay = new HttpReplay(
                    message,
                    new InetSocketAddress(request.getLocalAddr(), request.getLocalPort()),
                    request.isSecure(),
                    test -> test.field(
                            "@" + test.type("org.springframework.beans.factory.annotation.Value")
                                    + "(\"${local.server.port}\")",
                            "java.lang.Integer",
                            "port"));
            // The status of one that goes on elsewhere is not known yet.
            recording.end(
                    call,
                    made(
                            kept,
                            message,
                            request.isAsyncStarted()
                                    ? RecordedCall.Made.RETURNED
                                    : RecordedCall.Made.answered(
                                            thrown != null ? 500 : ((HttpServletResponse) response).getStatus()),
                            replay));
        });
        Throwable thrown = null;
        try {
            chain.doFilter(kept, response);
        } catch (IOException | ServletException | RuntimeException | Error e) {
            thrown = e;
            throw e;
        } finally {
            ending.ends(thrown);
        }
    }

    static HttpMessage message(HttpServletRequest request, byte[] body) {
        return new HttpMessage(
                request.getMethod(),
                request.getRequestURI() + (request.getQueryString() == null ? "" : "?" + request.getQueryString()),
                Collections.list(request.getHeaderNames()).stream()
                        .flatMap(name -> Collections.list(request.getHeaders(name)).stream()
                                .map(value -> Map.entry(name, value)))
                        .toList(),
                body);
    }

    /** For a request that has been served, whose attributes tell its route. */
    static RecordedCall.Made made(HttpServletRequest request, HttpMessage message, String ending, Replay replay) {
        return message.made(
                request.getAttribute(MAPPING + "bestMatchingPattern") instanceof String pattern
                                && !pattern.contains("**")
                        ? pattern
                        : null,
                request.getAttribute(MAPPING + "uriTemplateVariables") instanceof Map<?, ?> variables
                        ? variables.values().stream().map(String::valueOf).toList()
                        : List.of(),
                ending,
                replay);
    }
}
