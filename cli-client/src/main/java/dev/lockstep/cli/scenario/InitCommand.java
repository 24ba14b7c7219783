package dev.lockstep.cli.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.api.Outline;
import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.OutputFile;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.launch.Purpose;
import dev.lockstep.cli.launch.ServiceOptions;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "init", description = "Write a lost-update scenario for one of your entities.")
public final class InitCommand implements Subcommand {
    @Parameters(paramLabel = "ENTITY", description = "An entity name or a class name.")
    String entity;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            order = 1,
            description = "Write this new file instead of standard output.")
    @Nullable
    Path output;

    @Mixin
    ServiceOptions service;

    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        if (service.hasOnlyBuiltInEntities() && !BuiltInEntities.NAMES.contains(entity)) {
            throw new InputException(
                    Spelling.unknown("entity", entity, BuiltInEntities.NAMES) + " --entities adds your own.");
        }
        if (output != null && Files.exists(output)) {
            throw new InputException(output + " exists; choose another name");
        }
        Outline starter;
        try (ServiceClient client = service.connect(terminal, Purpose.SCENARIOS)) {
            starter = client.send(
                            "GET", "/api/scenarios/starter/" + URLEncoder.encode(entity, UTF_8), null, Outline.class)
                    .orThrow();
        }
        if (output == null) {
            format.printFile(terminal, starter, starter.text());
        } else {
            new OutputFile(output).write(starter.text());
        }
        if (starter.text().startsWith(Outline.UNFINISHED)) {
            throw new InputException((output == null ? "this draft" : "the draft in " + output) + " does not run yet. "
                    + starter.text().lines().findFirst().orElseThrow().substring(Outline.UNFINISHED.length()));
        }
        if (output != null) {
            terminal.note("Wrote " + output + ". Play it with `lockstep run`, and the same flags.");
        }
        return RAN;
    }
}
