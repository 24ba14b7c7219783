package dev.lockstep.cli.run;

import static java.util.Objects.requireNonNull;

import dev.lockstep.cli.text.SettingsTable;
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
import java.util.stream.Stream;

/** Which settings prevent which textbook anomalies, from the runs of the scenarios that name one. */
public record AnomalyTable(List<Level> levels, List<RunResult> runs) {
    /**
     * One row of the table.
     *
     * @param prevents for each anomaly: yes, no, or read-only if only transactions that do not write are spared
     */
    public record Level(Settings settings, Map<String, String> prevents) {}

    static AnomalyTable of(List<RunResult> runs) {
        Map<Settings, Map<String, List<RunResult.Finding>>> findings = new LinkedHashMap<>();
        for (RunResult run : runs) {
            RunResult.Finding finding = requireNonNull(run.symptom());
            findings.computeIfAbsent(run.settings(), settings -> new LinkedHashMap<>())
                    .computeIfAbsent(finding.name(), name -> new ArrayList<>())
                    .add(finding);
        }
        List<Level> levels = new ArrayList<>();
        findings.forEach((settings, byName) -> {
            Map<String, String> prevents = new LinkedHashMap<>();
            byName.forEach((name, variants) -> prevents.put(name, prevention(variants)));
            levels.add(new Level(settings, prevents));
        });
        return new AnomalyTable(levels, runs);
    }

    private static String prevention(List<RunResult.Finding> variants) {
        List<RunResult.Finding> seen =
                variants.stream().filter(RunResult.Finding::observed).toList();
        return seen.isEmpty() ? "yes" : seen.stream().allMatch(RunResult.Finding::writer) ? "read-only" : "no";
    }

    Document report() {
        List<Settings> all = levels.stream().map(Level::settings).toList();
        boolean onlyLevels = all.stream().map(Settings::isolation).distinct().count() == all.size();
        List<List<List<Span>>> rows = new ArrayList<>();
        for (Level level : levels) {
            List<List<Span>> row = new ArrayList<>();
            row.add(Document.cell(
                    onlyLevels ? requireNonNull(level.settings.isolation()).keyword() : level.settings.describe()));
            level.prevents
                    .values()
                    .forEach(word -> row.add(List.of((word.equals("yes") ? Tone.GOOD : Tone.WARNING).of(word))));
            rows.add(row);
        }
        return new Document()
                .heading(
                        "Which isolation level prevents which anomaly",
                        SettingsTable.caption(runs.get(0).environment(), all))
                .table(
                        Stream.concat(Stream.of("isolation"), levels.get(0).prevents.keySet().stream())
                                .toList(),
                        rows)
                .say(Stream.concat(
                                Stream.of("read-only: prevented only in a transaction that does not write.")
                                        .filter(note -> levels.stream()
                                                .anyMatch(level -> level.prevents.containsValue("read-only"))),
                                runs.stream()
                                        .flatMap(run -> run.notes().stream())
                                        .distinct())
                        .map(Tone.FAINT::of)
                        .toList())
                .say("From " + Text.count(runs.size(), "run")
                        + ". `lockstep list` names the scenario of each anomaly.");
    }
}
