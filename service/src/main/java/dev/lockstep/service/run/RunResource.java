package dev.lockstep.service.run;

import dev.lockstep.api.RunRequest;
import dev.lockstep.result.RunResult;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.verify.ScenarioVerifier;
import io.vertx.core.http.HttpServerResponse;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jspecify.annotations.Nullable;

@Path("/api/runs")
public class RunResource {
    private final Requests requests;
    private final Engine engine;

    RunResource(Requests requests, Engine engine) {
        this.requests = requests;
        this.engine = engine;
    }

    @POST
    @Consumes(MediaType.APPLICATION_JSON)
    @Produces(MediaType.APPLICATION_JSON)
    @Operation(summary = "Play a scenario's steps in their order, and judge the outcome")
    public RunResult run(@Nullable RunRequest request, @Context HttpServerResponse response) {
        RunRequest given = Requests.require(request);
        Plan plan = requests.plan(given, Boolean.TRUE.equals(given.allowOpen()), response);
        ScenarioVerifier verifier = new ScenarioVerifier();
        return engine.withRunner(
                plan, runner -> Results.of(plan, verifier, verifier.verify(runner, runner.playAsWritten(true))));
    }
}
