package dev.lockstep.cli.diff;

import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = "Show what changed in behaviour between two saved results. Exits 1 if anything did.")
public final class DiffCommand implements Subcommand {
    @Parameters(index = "0", paramLabel = "A.json", description = "The JSON output of run, matrix or check.")
    Path before;

    @Parameters(index = "1", paramLabel = "B.json", description = "Another.")
    Path after;

    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        Differences found = Differences.between(SavedRuns.read(before), SavedRuns.read(after));
        format.print(terminal, found, () -> report(found));
        return found.none() ? RAN : DIFFERENCE;
    }

    private Document report(Differences found) {
        Document report = new Document();
        Differences.Across across = found.across();
        String left = across == null ? before.toString() : across.before();
        String right = across == null ? after.toString() : across.after();
        for (Differences.Changed run : found.changed()) {
            report.heading(run.scenario() + ": " + run.settings().describe(), "")
                    .table(
                            List.of("", left, right),
                            run.changes().stream()
                                    .map(change -> Document.row(change.what(), change.before(), change.after()))
                                    .toList());
        }
        only(report, before, found.onlyBefore());
        only(report, after, found.onlyAfter());
        String pairing = across == null ? "" : ", paired from " + left + " to " + right;
        return report.say((found.changed().isEmpty() ? Tone.PLAIN : Tone.BAD)
                .of(found.changed().size() + " of " + Text.count(found.compared(), "run") + " changed" + pairing
                        + "."));
    }

    private static void only(Document report, Path file, List<Differences.Key> runs) {
        if (!runs.isEmpty()) {
            report.say(Tone.WARNING.of("Only in " + file))
                    .details(runs.stream()
                            .map(run -> Tone.PLAIN.of(
                                    run.scenario() + ": " + run.settings().describe()))
                            .toList());
        }
    }
}
