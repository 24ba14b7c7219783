package dev.lockstep.cli.run;

import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.text.SettingsTable;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Runs;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "matrix", description = "Play a scenario at every isolation level with every versioning.")
public final class MatrixCommand implements Subcommand {
    @Parameters(paramLabel = "SCENARIO", arity = "0..1", description = "A file, or a name from `lockstep list`.")
    @Nullable
    String scenario;

    @Option(names = "--anomalies", order = 1, description = "Instead: which level prevents which textbook anomaly.")
    boolean anomalies;

    @Mixin
    PlayOptions options;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        if (anomalies == (scenario != null)) {
            throw new InputException("matrix takes a scenario, or --anomalies");
        }
        if (scenario == null) {
            List<PlayOptions.Job> jobs = Catalogue.names().stream()
                    .map(ScenarioSource::ofCatalogue)
                    .filter(source -> source.scenario().symptom() != null)
                    .flatMap(source -> jobs(source, List.of(Versioning.NONE)))
                    .toList();
            AnomalyTable table = AnomalyTable.of(options.play(jobs, terminal));
            format.print(terminal, "anomalies", table, table::report);
        } else {
            ScenarioSource source = options.load(scenario);
            List<RunResult> runs = options.play(
                    jobs(source, ItemRules.versionings(source.scenario())).toList(), terminal);
            format.print(terminal, "matrix", new Runs(runs), () -> report(runs));
        }
        return RAN;
    }

    private Stream<PlayOptions.Job> jobs(ScenarioSource source, List<Versioning> versionings) {
        SettingsGrid asked = options.grid();
        boolean hasItem = source.scenario().usesItem();
        // Unless it was asked for by name, a cell that cannot run is left out.
        return asked.or(SettingsGrid.everyLevel(versionings)).cells().stream()
                .filter(cell -> !hasItem
                        || !asked.versioning().isEmpty()
                        || cell.versioning() != Versioning.NONE
                        || !cell.or(source.scenario().settings())
                                .lockModeOrNone()
                                .needsVersion())
                .map(cell -> new PlayOptions.Job(source, cell));
    }

    private static Document report(List<RunResult> runs) {
        RunResult first = runs.get(0);
        Document report = new Document()
                .heading(
                        first.scenario(),
                        SettingsTable.caption(
                                first.environment(),
                                runs.stream().map(RunResult::settings).toList()));
        SettingsTable.add(report, first.usesItem(), runs, RunResult::settings, MatrixCommand::cell);
        long anomalous =
                runs.stream().filter(run -> run.verdict() == Verdict.ANOMALY).count();
        return report.say(runs.stream()
                        .flatMap(run -> run.notes().stream())
                        .distinct()
                        .map(Tone.FAINT::of)
                        .toList())
                .say("An anomaly in " + anomalous + " of " + Text.count(runs.size(), "run")
                        + ", with the steps in this one order. `lockstep explore` plays every order.");
    }

    private static List<Span> cell(RunResult run) {
        List<Span> lines = new ArrayList<>(List.of(
                run.verdict() == Verdict.ANOMALY
                        ? Tone.BAD.of("ANOMALY")
                        : (run.transactions().values().stream().anyMatch(unit -> unit.failure() != null)
                                        ? Tone.WARNING
                                        : Tone.GOOD)
                                .of("safe")));
        run.transactions().forEach((name, result) -> {
            if (result.waited()) {
                lines.add(Tone.PLAIN.of(name + " waited"));
            }
            if (result.outcome() != Outcome.COMMITTED) {
                lines.add(Tone.WARNING.of(name + " " + result.ending()));
            }
        });
        if (!run.brokenInvariants().isEmpty()) {
            lines.add(Tone.PLAIN.of("invariant broken"));
        } else if (run.verdict() == Verdict.ANOMALY && Boolean.TRUE.equals(run.rowsExplained())) {
            lines.add(Tone.PLAIN.of("rows are right"));
        } else if (lines.size() == 1) {
            lines.add(Tone.PLAIN.of(run.explanation().lostUpdates().isEmpty() ? "all committed" : "update lost"));
        }
        return lines;
    }
}
