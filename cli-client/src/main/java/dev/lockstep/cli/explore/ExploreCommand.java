package dev.lockstep.cli.explore;

import dev.lockstep.api.RunRequest;
import dev.lockstep.cli.command.OutputFile;
import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.scenario.Watch;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.result.Exploration;
import dev.lockstep.scenario.Orders;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "explore", description = "Find out what happens in every possible order of a scenario's statements.")
public final class ExploreCommand implements Subcommand {

    @Parameters(paramLabel = "SCENARIO", description = "A file, or a name from `lockstep list`.")
    String scenario;

    @Option(
            names = "--save",
            paramLabel = "FILE",
            order = 1,
            description = "Write the simplest anomalous order as a scenario, or else one that --fail-on names.")
    @Nullable
    Path save;

    @Option(names = "--fail-on-anomaly", order = 2, description = "Exit 1 if any order is anomalous.")
    boolean failOnAnomaly;

    @Option(
            names = "--fail-on",
            paramLabel = "KINDS",
            split = ",",
            order = 2,
            description =
                    "Exit 1 if any order has one of these: anomaly, failure, or a kind of failure such as deadlock.")
    List<String> failOn = new ArrayList<>();

    @Option(
            names = "--sample",
            paramLabel = "N",
            order = 3,
            description = "Draw N orders at random instead of playing all.")
    @Nullable
    Integer sample;

    @Option(
            names = "--seed",
            paramLabel = "S",
            order = 4,
            description = "The same seed draws the same sample. Default: 1.")
    @Nullable
    Long seed;

    @Mixin
    ExtentOptions extent;

    @Mixin
    Watch watch;

    @Mixin
    PlayOptions options;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        if (seed != null && sample == null) {
            throw new InputException("--seed goes with --sample");
        }
        FailOn findings = FailOn.parse(failOn, failOnAnomaly);
        Orders.requirePlayable("sample", sample);
        extent.check(sample);
        return watch.run(scenario, options, terminal, () -> explore(findings, terminal));
    }

    private int explore(FailOn findings, Terminal terminal) {
        ScenarioSource source = options.load(scenario);

        Optional<OutputFile> file = Optional.ofNullable(save)
                .map(path -> notTheSource(path, source))
                .map(OutputFile::new);
        RunRequest request = extent.on(options.request(source, options.single()).sampling(sample, seed));
        Exploration found;
        try (ServiceClient client = options.connect(terminal)) {
            found = source.locating(() -> client.stream(
                    "/api/explorations",
                    request,
                    Exploration.class,
                    new ProgressLine(terminal).andThen(progress -> watch.requireCurrent())));
        }
        format.print(terminal, "explore", found, () -> ExplorationReport.of(found, source.scenario()));
        String witness = findings.scenarioToSave(found);
        file.ifPresent(target -> {
            Optional.ofNullable(witness).ifPresent(target::write);
            terminal.note(
                    witness == null
                            ? "No order " + (found.complete() ? "is" : "that was played is") + " anomalous, so " + save
                                    + " was not written."
                            : "Wrote " + save + ".");
        });
        if (!findings.anyIn(found) && !findings.isEmpty() && !found.complete() && sample == null) {
            throw new InputException("the scenario has too many orders to tell that none has what --fail-on names");
        }
        return findings.anyIn(found) ? DIFFERENCE : RAN;
    }

    private static Path notTheSource(Path path, ScenarioSource source) {
        try {
            if (Files.isSameFile(path, Path.of(source.origin())) && Files.exists(path)) {
                throw new InputException("--save would overwrite the scenario itself; choose another name");
            }
        } catch (IOException oneIsMissing) {
            // Then they are not the same.
        }
        return path;
    }
}
