package dev.lockstep.service.run;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Outline;
import dev.lockstep.api.RunRequest;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.scenario.ScenarioWriter;
import dev.lockstep.scenario.Step;
import dev.lockstep.settings.InputException;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jboss.resteasy.reactive.RestPath;
import org.jspecify.annotations.Nullable;

/** Scenarios as text. */
@Path("/api/scenarios")
@Produces(MediaType.APPLICATION_JSON)
public class ScenarioResource {
    private final Requests requests;
    private final StarterTrials starters;

    ScenarioResource(Requests requests, StarterTrials starters) {
        this.requests = requests;
        this.starters = starters;
    }

    @GET
    @Operation(summary = "The catalogue")
    public List<Catalogue.Entry> catalogue() {
        return Catalogue.entries();
    }

    @GET
    @Path("schema")
    @Operation(summary = "The JSON Schema of scenario files")
    public String schema() {
        return Catalogue.jsonSchema();
    }

    @GET
    @Path("starter/{entity}")
    @Operation(summary = "A lost-update scenario for an entity")
    public Outline starter(@RestPath String entity) {
        return outline(starters.lostUpdate(entity), entity);
    }

    @POST
    @Path("outline")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Read a scenario, and say where its steps are")
    public Outline outline(@Nullable RunRequest request) {
        RunRequest given = Requests.require(request);
        return outline(requests.text(given), requireNonNullElse(given.name(), "scenario"));
    }

    private static Outline outline(String text, String name) {
        Scenario scenario = ScenarioReader.readDraft(text, name);
        List<String> lines = text.lines().toList();
        if (!scenario.steps().stream().allMatch(step -> standsAlone(step, lines))) {
            return outlineOf(
                    ScenarioReader.readDraft(ScenarioWriter.write(scenario), name), ScenarioWriter.write(scenario));
        }
        return outlineOf(scenario, text);
    }

    /** Whether a step is all on a line of its own, so that moving the line moves the step. */
    private static boolean standsAlone(Step step, List<String> lines) {
        try {
            String line = lines.get(step.line() - 1);
            return ScenarioWriter.write(ScenarioReader.readStep(line)).equals(ScenarioWriter.write(step));
        } catch (InputException | IndexOutOfBoundsException e) {
            return false;
        }
    }

    private static Outline outlineOf(Scenario scenario, String text) {
        return new Outline(
                scenario.name(),
                scenario.description(),
                scenario.remedy(),
                text,
                scenario.settings(),
                ItemRules.versionings(scenario),
                scenario.usesItem(),
                scenario.steps().stream()
                        .map(step -> new Outline.Line(step.line(), step.tx(), ScenarioWriter.write(step)))
                        .toList());
    }
}
