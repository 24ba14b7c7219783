package dev.lockstep.service.run;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.RunRequest;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import io.vertx.core.http.HttpServerResponse;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;

/** Reads the scenario and the settings of a request. */
@Singleton
public class Requests {
    private final Engine engine;
    private final ObjectMapper json;

    Requests(Engine engine, ObjectMapper json) {
        this.engine = engine;
        this.json = json;
    }

    public static RunRequest require(@Nullable RunRequest request) {
        if (request == null || request.scenario() == null) {
            throw new InputException("scenario is missing: give an object, YAML text, or a name from the catalogue");
        }
        return request;
    }

    String text(RunRequest request) {
        if (request.scenario() instanceof String text) {
            return text.matches("[\\w.-]{1,80}") ? Catalogue.get(text).text() : text;
        }
        return json.valueToTree(request.scenario()).toPrettyString();
    }

    private Scenario scenario(RunRequest request, boolean allowOpen) {
        String name = requireNonNullElse(request.name(), "scenario");
        Scenario scenario =
                allowOpen ? ScenarioReader.readDraft(text(request), name) : ScenarioReader.read(text(request), name);
        ItemRules.check(scenario);
        return scenario;
    }

    /** The plan, which is cancelled when the client goes away. */
    public Plan plan(RunRequest request, boolean allowOpen, HttpServerResponse response) {
        String limit = request.timeLimit();
        return engine.plan(
                scenario(request, allowOpen),
                requireNonNullElse(request.settings(), Settings.UNSET),
                limit == null ? null : Durations.parse("timeLimit", limit),
                response::closed);
    }
}
