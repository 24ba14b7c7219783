package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.RunRequest;
import dev.lockstep.result.Advice;
import dev.lockstep.result.Exploration;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.run.Requests;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import io.vertx.core.http.HttpServerResponse;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jspecify.annotations.Nullable;

@Path("/api")
@Consumes(MediaType.APPLICATION_JSON)
// Clients that send JSON often accept only JSON, as curl --json does.
@Produces({ProgressStream.MEDIA_TYPE, MediaType.APPLICATION_JSON})
public class ExplorationResource {
    private static final String LINES =
            "Lines of JSON: {\"progress\": …} now and then, and last this summary or {\"problem\": …}";

    private final Requests requests;
    private final Explorer explorer;
    private final Advisor advisor;
    private final ObjectMapper json;

    ExplorationResource(Requests requests, Explorer explorer, Advisor advisor, ObjectMapper json) {
        this.requests = requests;
        this.explorer = explorer;
        this.advisor = advisor;
        this.json = json;
    }

    @POST
    @Path("explorations")
    @Operation(summary = "Cover every possible order of a scenario's statements, or play a sample of them")
    @APIResponse(
            responseCode = "200",
            description = LINES,
            content = @Content(schema = @Schema(implementation = Exploration.class)))
    public Response explore(@Nullable RunRequest request, @Context HttpServerResponse response) {
        RunRequest given = Requests.require(request);
        Plan plan = requests.plan(given, false, response);
        Integer sample = given.sample();
        Extent extent = Extent.of(given);
        explorer.rehearse(plan);
        return new ProgressStream(
                        json,
                        progress -> sample == null
                                ? explorer.all(plan, extent, progress)
                                : explorer.sample(plan, sample, requireNonNullElse(given.seed(), 1L), progress))
                .response();
    }

    @POST
    @Path("advice")
    @Operation(summary = "Find the settings that keep a scenario safe in every order")
    @APIResponse(
            responseCode = "200",
            description = LINES,
            content = @Content(schema = @Schema(implementation = Advice.class)))
    public Response advise(@Nullable RunRequest request, @Context HttpServerResponse response) {
        RunRequest given = Requests.require(request);
        Plan base = requests.plan(given, false, response);
        Extent extent = Extent.of(given);
        List<Plan> candidates = advisor.candidates(
                base,
                requireNonNullElse(given.grid(), SettingsGrid.OPEN)
                        .or(SettingsGrid.of(requireNonNullElse(given.settings(), Settings.UNSET))));
        return new ProgressStream(json, progress -> advisor.advise(base, candidates, extent, progress)).response();
    }
}
