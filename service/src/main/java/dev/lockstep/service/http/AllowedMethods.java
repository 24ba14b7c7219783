package dev.lockstep.service.http;

import java.util.ArrayList;
import java.util.Set;
import java.util.TreeSet;
import org.jboss.resteasy.reactive.server.core.CurrentRequestManager;
import org.jboss.resteasy.reactive.server.handlers.ClassRoutingHandler;
import org.jboss.resteasy.reactive.server.mapping.RequestMapper;

/** The {@code Allow} header of a 405, which Quarkus REST leaves out. It is read from the router, so it cannot go out of date. */
final class AllowedMethods {

    private AllowedMethods() {}

    static String ofThisRequest() {
        var request = CurrentRequestManager.get();
        var resources =
                new RequestMapper<>(new ArrayList<>(request.getDeployment().getClassMappers()));
        String path = request.getPathWithoutPrefix();
        Set<String> methods = new TreeSet<>(Set.of("OPTIONS"));
        for (var resource = resources.map(path);
                resource != null;
                resource = resources.continueMatching(path, resource)) {
            String rest = resource.remaining.isEmpty() ? "/" : resource.remaining;
            for (var handler : resource.value.handlers) {
                if (handler instanceof ClassRoutingHandler router) {
                    router.getMappers()
                            .forEach((method, routes) -> methods.addAll(
                                    method != null && routes.map(rest) != null ? Set.of(method) : Set.of()));
                }
            }
        }
        methods.addAll(methods.contains("GET") ? Set.of("HEAD") : Set.of());
        return String.join(", ", methods);
    }
}
