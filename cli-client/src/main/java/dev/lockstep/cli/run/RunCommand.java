package dev.lockstep.cli.run;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.scenario.Watch;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Runs;
import dev.lockstep.settings.Spelling;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Play a scenario once, and show its timeline and its verdict.")
public final class RunCommand implements Subcommand {
    private static final int MOST_REPEATS = 100_000;

    @Parameters(paramLabel = "SCENARIO", description = "A file, or a name from `lockstep list`.")
    String scenario;

    @Option(
            names = "--repeat",
            paramLabel = "N",
            order = 1,
            description = "Play it N times, and say whether all came out the same.")
    @Nullable
    Integer repeat;

    @Mixin
    Watch watch;

    @Mixin
    PlayOptions options;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        int times = (int)
                Spelling.wholeNumber("--repeat", Integer.toString(requireNonNullElse(repeat, 1)), 1, MOST_REPEATS);
        return watch.run(scenario, options, terminal, () -> play(times, terminal));
    }

    private int play(int times, Terminal terminal) {
        ScenarioSource source = options.load(scenario);
        List<RunResult> runs =
                options.play(Collections.nCopies(times, new PlayOptions.Job(source, options.single())), terminal);
        if (repeat == null) {
            format.print(
                    terminal,
                    "run",
                    runs.get(0),
                    () -> RunReport.add(
                            new Document(), runs.get(0), source.scenario().remedy()));
        } else {
            format.print(
                    terminal,
                    "repeat",
                    new Runs(runs),
                    () -> repeated(runs, source.scenario().remedy()));
        }
        return RAN;
    }

    private static Document repeated(List<RunResult> runs, String remedy) {
        Collection<List<RunResult>> outcomes = runs.stream()
                .collect(Collectors.groupingBy(
                        run -> List.of(Behaviour.of(run), run.timeline()), LinkedHashMap::new, Collectors.toList()))
                .values();
        Document report = new Document();
        for (List<RunResult> alike : outcomes) {
            if (outcomes.size() > 1) {
                report.say(Tone.STRONG.of(Text.count(alike.size(), "run") + " went like this:"));
            }
            RunReport.add(report, alike.get(0), remedy);
        }
        Tone tone = outcomes.size() == 1 ? Tone.GOOD : Tone.BAD;
        return report.say(
                tone.of(Text.count(runs.size(), "run") + ", " + Text.count(outcomes.size(), "distinct outcome") + "."));
    }
}
