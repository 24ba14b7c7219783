package dev.lockstep.cli.check;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.RunResult;
import dev.lockstep.settings.Settings;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What {@code check} prints. */
final class CheckReport {
    private static final int MOST_NAMES = 3;

    private CheckReport() {}

    static Document of(Checks checks) {
        Document report = new Document();
        List<List<List<Span>>> rows = new ArrayList<>();
        checks.checks().stream()
                .collect(Collectors.groupingBy(Checks.Check::source, LinkedHashMap::new, Collectors.toList()))
                .forEach((source, own) -> rows.add(row(source, Checks.of(own, List.of()), own)));
        report.table(List.of("scenario", "result", "passed", "failed", "blocks that match no run"), rows);
        for (Checks.Check check : checks.checks()) {
            Settings settings = check.settings();
            if (check.status() == Checks.Status.FAILED) {
                report.say(
                        Tone.BAD.of(check.place() + ": " + (settings == null ? check.reason() : settings.describe())));
            }
            if (!check.misses().isEmpty()) {
                report.table(
                        List.of("", "expected", "actual"),
                        check.misses().stream()
                                .map(miss -> Document.row(miss.what(), miss.expected(), miss.actual()))
                                .toList());
            }
        }
        report.say(checks.checks().stream()
                .filter(check -> check.status() == Checks.Status.NOT_RUN)
                .collect(Collectors.groupingBy(
                        check -> String.valueOf(check.reason()), TreeMap::new, Collectors.counting()))
                .entrySet()
                .stream()
                .map(reason -> Tone.FAINT.of(
                        "Not run, because " + reason.getKey() + ": " + Text.count(reason.getValue(), "block") + "."))
                .toList());
        report.say(notes(checks.runs()));
        String server = checks.runs().isEmpty()
                ? ""
                : ", on " + checks.runs().get(0).environment().describe();
        return report.say((checks.ok() ? Tone.GOOD : Tone.BAD)
                .of(checks.passed() + " passed, " + checks.failed() + " failed, " + checks.notRun() + " not run"
                        + server + "."));
    }

    /** What the verdicts left out, each thing once. */
    private static List<Span> notes(List<RunResult> runs) {
        Map<String, Set<String>> scenarios = new LinkedHashMap<>();
        runs.forEach(run -> run.notes()
                .forEach(note ->
                        scenarios.computeIfAbsent(note, key -> new TreeSet<>()).add(run.scenario())));
        return scenarios.entrySet().stream()
                .map(note -> Tone.FAINT.of((note.getValue().size() > MOST_NAMES
                                ? Text.count(note.getValue().size(), "scenario")
                                : String.join(", ", note.getValue()))
                        + ": " + note.getKey()))
                .toList();
    }

    private static List<List<Span>> row(String source, Checks own, List<Checks.Check> checks) {
        Span result =
                own.failed() > 0 ? Tone.BAD.of("FAILED") : own.ok() ? Tone.GOOD.of("ok") : Tone.WARNING.of("not run");
        String unmatched = checks.stream()
                .filter(check -> check.status() == Checks.Status.NOT_RUN)
                .map(check -> "line " + check.line())
                .collect(joining(", "));
        return List.of(
                Document.cell(source),
                List.of(result),
                Document.cell(Long.toString(own.passed())),
                Document.cell(Long.toString(own.failed())),
                List.of(Tone.FAINT.of(unmatched)));
    }
}
