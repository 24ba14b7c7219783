package dev.lockstep.cli.race;

import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.GridOptions;
import dev.lockstep.cli.command.Parallel;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.launch.Purpose;
import dev.lockstep.cli.launch.ServiceOptions;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "race",
        description = "Reproduce the reference scenarios of @Version with concurrent requests to the item routes.")
public final class RaceCommand implements Subcommand {
    @Mixin
    GridOptions settings;

    @Option(
            names = "--hold",
            paramLabel = "TIME",
            order = 20,
            description = "How long each transaction waits between its read and its write. Default: 500ms.")
    @Nullable
    Duration hold;

    @Option(
            names = "--stagger",
            paramLabel = "TIME",
            order = 21,
            description = "How long after T1 T2 starts. Default: half the hold.")
    @Nullable
    Duration stagger;

    @Mixin
    ServiceOptions service;

    @Mixin
    FormatOption format;

    /** Everything that {@code race} found. */
    public record Findings(List<Reference> references, List<RaceRun> runs) {
        boolean asDocumented() {
            return references.stream().allMatch(Reference::holds)
                    && runs.stream().allMatch(RaceRun::asDocumented);
        }
    }

    @Override
    public int run(Terminal terminal) {
        Timings timings = Timings.of(hold, stagger);
        List<Settings> cells = settings.grid()
                .or(SettingsGrid.everyLevel(List.of(Versioning.values())))
                .cells();
        Findings outcome;
        try (ServiceClient client = service.connect(terminal, Purpose.COMMAND)) {
            ItemClient items = new ItemClient(client);
            Overlap overlap = new Overlap(items, client.server().environment(), terminal);
            terminal.progress("Racing…");
            List<Reference> references = new References(items).demonstrate();
            outcome = new Findings(references, Parallel.map(cells, 16, cell -> overlap.race(cell, timings)));
        }
        format.print(terminal, outcome, () -> RaceReport.of(outcome));
        return outcome.asDocumented() ? RAN : DIFFERENCE;
    }
}
