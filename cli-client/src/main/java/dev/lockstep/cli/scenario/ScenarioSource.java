package dev.lockstep.cli.scenario;

import dev.lockstep.api.RunRequest;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.scenario.ScenarioText;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Spelling;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A scenario as the user named it, read and checked as far as that can be done with no service.
 *
 * @param origin the file or the catalogue name, for messages
 */
public record ScenarioSource(String origin, String text, Scenario scenario) {
    /** A file if there is one, else a scenario of the catalogue. */
    public static ScenarioSource load(String argument, boolean onlyBuiltIn) {
        try {
            Path file = Path.of(argument);
            boolean inCatalogue = Catalogue.names().contains(argument);
            if (Files.isDirectory(file) && !inCatalogue) {
                throw new InputException(argument + " is a directory; name a scenario file in it");
            }
            if (Files.exists(file) && !Files.isDirectory(file)) {
                return ofFile(file, onlyBuiltIn);
            }
        } catch (InvalidPathException e) {
            throw new InputException(Spelling.quote(argument) + " is not a file name");
        }
        if (argument.matches(".*(/|\\.(?i:ya?ml|json)).*")) {
            throw new InputException(argument + ": no such file");
        }
        return ofCatalogue(argument);
    }

    public static ScenarioSource ofCatalogue(String name) {
        String text = Catalogue.get(name).text();
        return new ScenarioSource(name, text, ScenarioReader.read(text, name));
    }

    public static ScenarioSource ofFile(Path file, boolean onlyBuiltIn) {
        try {
            String text = ScenarioText.read(file);
            Scenario scenario =
                    ScenarioReader.read(text, String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.[^.]*$", ""));
            if (onlyBuiltIn) {
                ItemRules.requireKnownEntities(scenario, BuiltInEntities.NAMES);
            }
            ItemRules.check(scenario);
            return new ScenarioSource(file.toString(), text, scenario);
        } catch (InputException e) {
            throw e.in(file.toString());
        }
    }

    public RunRequest request(Settings settings, @Nullable Duration timeLimit) {
        return new RunRequest(
                text,
                settings,
                scenario.name(),
                timeLimit == null ? null : Durations.format(timeLimit),
                null,
                null,
                null,
                null);
    }

    public RunResult run(ServiceClient service, Settings settings, @Nullable Duration timeLimit) {
        return locating(() -> service.send("POST", "/api/runs", request(settings, timeLimit), RunResult.class)
                .orThrow());
    }

    /** Puts this scenario's origin before any mistake that the work finds in it. */
    public <T> T locating(Supplier<T> work) {
        try {
            return work.get();
        } catch (InputException e) {
            throw e.line() > 0 ? e.in(origin) : e;
        }
    }
}
