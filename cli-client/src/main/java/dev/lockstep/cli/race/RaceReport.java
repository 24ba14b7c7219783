package dev.lockstep.cli.race;

import dev.lockstep.api.ItemView;
import dev.lockstep.cli.text.FailureText;
import dev.lockstep.cli.text.SettingsTable;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Environment;
import dev.lockstep.result.Failure;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.settings.Settings;
import java.util.List;

/** What {@code race} prints. */
final class RaceReport {
    private RaceReport() {}

    static Document of(RaceCommand.Findings outcome) {
        Document report = new Document();
        for (Reference reference : outcome.references()) {
            report.heading(reference.number() + ". " + reference.claim(), "")
                    .details(reference.observed().stream().map(Tone.PLAIN::of).toList())
                    .details(reference.holds() ? List.of() : List.of(Tone.BAD.of("That is NOT what is documented.")));
        }
        List<RaceRun> runs = outcome.runs();
        Environment environment = runs.get(0).environment();
        List<Settings> settings = runs.stream().map(RaceRun::settings).toList();
        report.heading(
                "4. Overlap: T1 reads, T2 reads, T1 writes and commits, T2 writes and commits",
                SettingsTable.caption(environment, settings));
        SettingsTable.add(report, true, runs, RaceRun::settings, RaceReport::cell);
        if (runs.size() == 1) {
            detail(report, runs.get(0));
        }
        report.say(settings.stream()
                .flatMap(cell -> environment.caveat(cell.isolation()).stream())
                .distinct()
                .map(Tone.FAINT::of)
                .toList());
        report.say(runs.stream()
                .filter(run -> !run.asDocumented())
                .map(run -> Tone.BAD.of(
                        "DIFFERENT at " + run.settings().describe() + ". Documented: " + run.documented() + "."))
                .toList());
        long lost = runs.stream().filter(RaceRun::lostUpdate).count();
        return report.say("An update was lost in " + lost + " of " + Text.count(runs.size(), "race") + "."
                + (outcome.asDocumented() ? " Every outcome is the documented one." : ""));
    }

    private static List<Span> cell(RaceRun run) {
        boolean firstWon = run.finalRow().data().equals(Overlap.FIRST);
        TransactionResult second = run.transaction("T2");
        return List.of(
                Tone.PLAIN.of((firstWon ? "T1 won" : "T2 won")
                        + (run.transaction("T1").waited() ? ", waited" : "")),
                second.failure() == null ? Tone.PLAIN.of("no failure") : Tone.WARNING.of(second.ending()),
                run.lostUpdate() ? Tone.BAD.of("UPDATE LOST") : Tone.GOOD.of("nothing lost"));
    }

    private static void detail(Document report, RaceRun run) {
        run.requests().forEach((name, trace) -> {
            TransactionResult result = run.transaction(name);
            report.heading(name + ": " + (result.waited() ? "waited for a lock, then " : "") + result.ending(), "")
                    .details(trace.sql().stream().map(Tone.PLAIN::of).toList());
            Failure failure = result.failure();
            if (failure != null) {
                report.heading(name + "'s exception", "")
                        .details(FailureText.lines(failure))
                        .say(failure.advice());
            }
        });
        ItemView row = run.finalRow();
        report.say("The row holds '" + row.data() + "'"
                + (row.version() == null ? "." : ", version " + row.version() + "."));
    }
}
