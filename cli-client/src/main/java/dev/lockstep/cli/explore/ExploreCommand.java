package dev.lockstep.cli.explore;

import static java.util.stream.Collectors.joining;

import dev.lockstep.api.RunRequest;
import dev.lockstep.cli.command.OutputFile;
import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.run.RunReport;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Report;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "explore", description = "Play every possible order of a scenario's statements.")
public final class ExploreCommand implements Subcommand {
    private static final int MOST_OUTCOMES_SHOWN = 12;

    @Parameters(paramLabel = "SCENARIO", description = "A file, or a name from `lockstep list`.")
    String scenario;

    @Option(
            names = "--save",
            paramLabel = "FILE",
            order = 1,
            description = "Write the simplest anomalous order as a scenario.")
    @Nullable
    Path save;

    @Option(names = "--fail-on-anomaly", order = 2, description = "Exit 1 if any order is anomalous.")
    boolean failOnAnomaly;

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
    PlayOptions options;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        if (seed != null && sample == null) {
            throw new InputException("--seed goes with --sample");
        }
        ScenarioSource source = options.load(scenario, terminal);
        new Orders(source.scenario()).requirePlayable(sample);
        Optional<OutputFile> file = Optional.ofNullable(save)
                .map(path -> notTheSource(path, source))
                .map(OutputFile::new);
        RunRequest request = options.request(source, options.single()).sampling(sample, seed);
        Exploration found;
        try (ServiceClient client = options.connect(terminal)) {
            found = source.locating(
                    () -> client.stream("/api/explorations", request, Exploration.class, new ProgressLine(terminal)));
        }
        format.print(terminal, "explore", found, () -> report(found, source.scenario()));
        String witness = found.witnessScenario();
        file.ifPresent(target -> {
            Optional.ofNullable(witness).ifPresent(target::write);
            terminal.note(
                    witness == null
                            ? "No order is anomalous, so " + save + " was not written."
                            : "Wrote " + save + ".");
        });
        return failOnAnomaly && found.anomalies() > 0 ? DIFFERENCE : RAN;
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

    private static Report report(Exploration found, Scenario explored) {
        Report report = new Report()
                .heading(
                        found.scenario() + ": " + found.settings().describe(explored.usesItem()),
                        found.environment().describe())
                .say(counts(found))
                .table(
                        List.of("orders", "verdict", "transactions", "final rows"),
                        found.outcomes().stream()
                                .limit(MOST_OUTCOMES_SHOWN)
                                .map(ExploreCommand::row)
                                .toList());
        long others = found.ungrouped()
                + found.outcomes().stream()
                        .skip(MOST_OUTCOMES_SHOWN)
                        .mapToLong(Exploration.Group::count)
                        .sum();
        report.say(
                others == 0
                        ? List.of()
                        : List.of(Tone.FAINT.of(Text.count(others, "more order") + " ended in other ways.")));
        RunResult witness = found.witness();
        // The witness says its own.
        report.say(found.notes().stream()
                .filter(note -> witness == null || !witness.notes().contains(note))
                .map(Tone.FAINT::of)
                .toList());
        if (witness != null) {
            return RunReport.add(
                    report.say(Tone.STRONG.of("The simplest "
                            + (found.wrongRows() > 0 && found.wrongRows() < found.anomalies()
                                    ? "order with wrong rows"
                                    : "anomalous order")
                            + (found.complete() ? ":" : " in the sample:"))),
                    witness,
                    explored.remedy());
        }
        return report.say(
                found.complete()
                        ? Tone.GOOD.of(
                                found.notes().isEmpty()
                                        ? "Safe in every order."
                                        : "Safe in every order. See the notes above for its limits.")
                        : Tone.WARNING.of("No anomaly in this sample. Other orders may have one."));
    }

    private static List<Span> counts(Exploration found) {
        BigInteger orders = new BigInteger(found.orders());
        long impossible =
                orders.subtract(BigInteger.valueOf(found.interleavings())).longValue();
        String played = found.complete()
                ? "Played all " + Text.count(found.interleavings(), "possible order") + "."
                        + (impossible == 0
                                ? ""
                                : " Another " + Text.number(impossible)
                                        + " cannot happen, because a transaction waits or ends sooner.")
                : "Played a sample of " + Text.count(found.interleavings(), "distinct order") + " (seed " + found.seed()
                        + "), of up to " + Orders.inWords(orders) + ".";
        return List.of(
                Tone.PLAIN.of(played),
                (found.anomalies() > 0 ? Tone.BAD : Tone.PLAIN)
                        .of("Anomalous: " + Text.number(found.anomalies()) + harm(found) + "."),
                Tone.PLAIN.of("With a wait: " + Text.number(found.waits()) + ". With a failure: "
                        + failures(found.failed(), found.failures()) + "."));
    }

    private static String harm(Exploration found) {
        if (found.anomalies() == 0) {
            return "";
        }
        return found.wrongRows() == 0
                ? ", and the stored rows are right in all"
                : found.wrongRows() == found.anomalies()
                        ? ", all with wrong rows"
                        : ", of which " + Text.number(found.wrongRows()) + " with wrong rows";
    }

    static String failures(long failed, Map<String, Long> byKind) {
        String kinds = byKind.entrySet().stream()
                .map(kind -> (byKind.size() > 1 ? Text.number(kind.getValue()) + " " : "") + kind.getKey())
                .collect(joining(", "));
        return Text.number(failed) + (kinds.isEmpty() ? "" : " (" + kinds + ")");
    }

    private static List<List<Span>> row(Exploration.Group group) {
        List<Span> rows = new ArrayList<>();
        group.finalRows()
                .forEach((table, content) ->
                        RowText.lines(content).forEach(row -> rows.add(Tone.PLAIN.of(table + ": " + row))));
        return List.of(
                Report.cell(Text.number(group.count())),
                List.of(group.verdict() == Verdict.ANOMALY ? Tone.BAD.of("ANOMALY") : Tone.GOOD.of("safe")),
                group.transactions().entrySet().stream()
                        .map(unit -> Tone.PLAIN.of(unit.getKey() + " " + unit.getValue()))
                        .toList(),
                rows);
    }
}
