package dev.lockstep.cli.run;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.text.FailureText;
import dev.lockstep.core.text.Report;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Failure;
import dev.lockstep.result.Moment;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.Isolation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run as a timeline with one lane for each transaction, ending with the verdict. */
public final class RunReport {
    private final RunResult run;
    private final List<String> lanes;

    /** For each step, how many of its statements have been shown. Absent until the step itself has. */
    private final Map<Integer, Integer> shown = new HashMap<>();

    private RunReport(RunResult run) {
        this.run = run;
        this.lanes = List.copyOf(run.transactions().keySet());
    }

    /** Adds the run to a report. The remedy is shown if the run went wrong. */
    public static Report add(Report report, RunResult run, String remedy) {
        RunReport timeline = new RunReport(run);
        report.heading(
                        run.scenario() + ": " + run.settings().describe(run.usesItem()),
                        run.environment().describe())
                .lanes(
                        timeline.lanes.stream().map(timeline::laneTitle).toList(),
                        run.timeline().stream().map(timeline::entry).toList());
        run.transactions().forEach((name, result) -> {
            Failure failure = result.failure();
            if (failure != null) {
                report.say(Tone.WARNING.of(name + " failed: " + failure.kind().keyword()))
                        .details(FailureText.lines(failure));
            }
        });
        run.finalRows()
                .forEach((table, rows) -> report.say(Tone.STRONG.of("Final rows of " + table))
                        .details(
                                RowText.lines(rows).stream().map(Tone.PLAIN::of).toList()));
        report.say(run.notes().stream().map(Tone.FAINT::of).toList());
        return report.say(timeline.conclusion(remedy));
    }

    private List<Span> conclusion(String remedy) {
        boolean anomaly = run.verdict() == Verdict.ANOMALY;
        List<Span> lines = new ArrayList<>(List.of(
                anomaly ? Tone.BAD.of("Verdict: ANOMALY") : Tone.GOOD.of("Verdict: safe"),
                Tone.PLAIN.of(run.explanation().text())));
        RunResult.Finding symptom = run.symptom();
        if (symptom != null) {
            lines.add(Tone.PLAIN.of(
                    "The symptom of " + symptom.name() + (symptom.observed() ? " was seen." : " was not seen.")));
        }
        run.transactions()
                .forEach((name, result) -> Optional.ofNullable(result.failure())
                        .ifPresent(failure -> lines.add(Tone.PLAIN.of(name + "'s failure: " + failure.advice()))));
        if (anomaly && !remedy.isEmpty()) {
            lines.add(Tone.PLAIN.of("Remedy: " + remedy));
        }
        return lines;
    }

    private String laneTitle(String name) {
        Isolation own = requireNonNull(run.transactions().get(name)).isolation();
        return own == null || own == run.settings().isolation() ? name : name + " (" + own.keyword() + ")";
    }

    private Report.Entry entry(Moment moment) {
        int lane = lanes.indexOf(moment.tx());
        Integer number = moment.step();
        // Lanes overlap when there are many, so each entry then says whose it is.
        String owner = lanes.size() > 2 ? moment.tx() + ": " : "";
        if (number == null) {
            return new Report.Entry("", lane, List.of(Tone.WARNING.of(owner + "left open, so rolled back")));
        }
        StepResult step = run.steps().get(number - 1);
        if (moment.event() == Moment.Event.QUEUED) {
            return new Report.Entry(
                    number.toString(), lane, List.of(Tone.FAINT.of(owner + step.text() + " (queued behind the wait)")));
        }
        if (step.status() == StepResult.Status.SKIPPED) {
            return new Report.Entry(
                    number.toString(), lane, List.of(Tone.FAINT.of(owner + step.text() + " (skipped)")));
        }
        Integer before = shown.put(number, moment.statements());
        List<Span> lines = new ArrayList<>();
        lines.add(
                before == null
                        ? Tone.STRONG.of(owner + step.text())
                        : Tone.WARNING.of(owner
                                + (step.releasedBy() == null
                                        ? "its wait is over"
                                        : "released by step " + step.releasedBy())));
        step.sql().subList(requireNonNullElse(before, 0), moment.statements()).stream()
                .map(sql -> sql.replaceAll("\\s*\\R\\s*", " "))
                .filter(sql -> !step.text().startsWith("sql " + sql))
                .forEach(sql -> lines.add(Tone.FAINT.of(sql)));
        lines.addAll(
                moment.event() == Moment.Event.WAITS ? List.of(Tone.WARNING.of("… waits for a lock")) : ending(step));
        return new Report.Entry(number.toString(), lane, lines);
    }

    private static List<Span> ending(StepResult step) {
        Failure failure = step.failure();
        List<Map<String, @Nullable Object>> rows = step.rows();
        if (failure != null) {
            return List.of(
                    Tone.BAD.of("✗ " + failure.kind().keyword() + (step.caught() ? ", caught" : ", rolled back")));
        } else if (rows != null) {
            return RowText.lines(rows).stream()
                    .map(row -> Tone.PLAIN.of("→ " + row))
                    .toList();
        } else if (step.updated() != null) {
            return List.of(Tone.PLAIN.of("→ " + Text.count(step.updated(), "row") + " changed"));
        }
        return step.text().startsWith(Verb.COMMIT.keyword()) ? List.of(Tone.GOOD.of("✓ committed")) : List.of();
    }
}
