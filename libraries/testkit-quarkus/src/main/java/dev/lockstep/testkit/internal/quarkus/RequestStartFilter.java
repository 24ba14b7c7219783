package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.operation.StatementTap;
import jakarta.annotation.Priority;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.ext.Provider;

/** Tells a race which thread serves a request, since Java lists no virtual one, and a scan which route it has. */
@Provider
@Priority(0)
public class RequestStartFilter implements ContainerRequestFilter {
    @Override
    public void filter(ContainerRequestContext request) {
        OperationSink.sendRequestStart();
        if (!StatementTap.ALL.isEmpty()) {
            VertxCalls.matched(request.getUriInfo().getPathParameters());
        }
    }
}
