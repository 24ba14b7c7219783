package dev.lockstep.cli.run;

import static java.util.Objects.requireNonNull;

import dev.lockstep.cli.text.FailureText;
import dev.lockstep.core.text.DeadlockText;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Failure;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.Isolation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run as a timeline with one lane for each transaction, ending with the verdict. */
public final class RunReport {
    private final RunResult run;

    private RunReport(RunResult run) {
        this.run = run;
    }

    /** Adds the run to a report. The remedy is shown if the run went wrong. */
    public static Document add(Document report, RunResult run, String remedy) {
        RunReport parts = new RunReport(run);
        report.heading(
                run.scenario() + ": " + run.settings().describe(run.usesItem()),
                run.environment().describe());
        parts.timeline().addTo(report);
        run.deadlocks().forEach(deadlock -> circle(deadlock).addTo(report));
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
        return report.say(parts.conclusion(remedy));
    }

    private List<Span> conclusion(String remedy) {
        boolean anomaly = run.verdict() == Verdict.ANOMALY;
        List<String> failed = run.transactions().entrySet().stream()
                .filter(unit -> unit.getValue().failure() != null)
                .map(unit -> unit.getKey() + " failed (" + unit.getValue().ending() + ")")
                .toList();
        List<Span> lines = new ArrayList<>(List.of(
                anomaly
                        ? Tone.BAD.of("Verdict: ANOMALY")
                        : failed.isEmpty()
                                ? Tone.GOOD.of("Verdict: safe")
                                : Tone.WARNING.of("Verdict: safe data, but " + Text.list(failed)),
                Tone.PLAIN.of(run.explanation().text())));
        RunResult.Finding symptom = run.symptom();
        if (symptom != null) {
            lines.add(Tone.PLAIN.of(
                    "The symptom of " + symptom.name() + (symptom.observed() ? " was seen." : " was not seen.")));
        }
        run.transactions()
                .forEach((name, result) -> Optional.ofNullable(result.failure())
                        .ifPresent(failure -> lines.add(Tone.PLAIN.of(name + "'s failure: " + failure.advice()))));
        run.deadlocks().stream()
                .map(Deadlock::remedy)
                .distinct()
                .forEach(cure -> lines.add(Tone.PLAIN.of("To end the deadlock: " + cure)));
        if (anomaly && !remedy.isEmpty()) {
            lines.add(Tone.PLAIN.of("Remedy: " + remedy));
        }
        return lines;
    }

    private static DeadlockText circle(Deadlock deadlock) {
        return new DeadlockText(
                deadlock.sides().stream()
                        .map(side -> new DeadlockText.Side(
                                side.tx(), side.step(), side.lock().text(), side.statement()))
                        .toList(),
                deadlock.detail());
    }

    private String laneTitle(String name) {
        Isolation own = requireNonNull(run.transactions().get(name)).isolation();
        return own == null || own == run.settings().isolation() ? name : name + " (" + own.keyword() + ")";
    }

    private Timeline timeline() {
        List<String> lanes = List.copyOf(run.transactions().keySet());
        return new Timeline(
                lanes,
                lanes.stream().map(this::laneTitle).toList(),
                run.steps().stream()
                        .map(step -> new Timeline.Step(
                                step.text(),
                                step.sql(),
                                List.of(),
                                "a lock",
                                step.releasedBy(),
                                step.status() == StepResult.Status.SKIPPED,
                                ending(step)))
                        .toList(),
                run.timeline().stream()
                        .map(moment -> new Timeline.Event(
                                moment.tx(),
                                moment.step(),
                                Timeline.Kind.valueOf(moment.event().name()),
                                moment.statements(),
                                moment.lock() == null ? null : moment.lock().text()))
                        .toList());
    }

    private static List<Span> ending(StepResult step) {
        Failure failure = step.failure();
        List<Map<String, @Nullable Object>> rows = step.rows();
        if (failure != null) {
            return Timeline.failed(failure.kind().keyword() + (step.caught() ? ", caught" : ", rolled back"));
        } else if (step.stopped()) {
            return List.of(Tone.WARNING.of("✗ false, so rolled back"));
        } else if (rows != null) {
            return Timeline.saw(rows);
        } else if (step.updated() != null) {
            return Timeline.changed(step.updated());
        }
        return step.text().startsWith(Verb.COMMIT.keyword()) ? Timeline.committed() : List.of();
    }
}
