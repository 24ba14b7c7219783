package dev.lockstep.testkit;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.text.Circle;
import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A trace as a timeline: each statement with its values, what it saw, its wait, and where it came from. */
record TraceTimeline(RaceContext race, Passwords passwords) {
    private static final int LONGEST_STATEMENT = 600;

    Timeline of(Trace trace) {
        List<String> names = race.plan().names();
        return new Timeline(
                names,
                names,
                trace.steps().stream().map(step -> step(trace, step)).toList(),
                trace.record().events.stream()
                        .map(event -> new Timeline.Event(
                                names.get(event.step().call),
                                event.step().number,
                                event.kind(),
                                0,
                                Optional.ofNullable(event.step().lock)
                                        .map(lock -> passwords.hide(lock.text()))
                                        .orElse(null)))
                        .toList());
    }

    List<Circle> deadlocks(Trace trace) {
        return trace.deadlocks().stream()
                .map(Deadlock::text)
                .map(circle -> new Circle(
                        circle.sides().stream()
                                .map(side -> new Circle.Side(
                                        side.name(),
                                        side.step(),
                                        passwords.hide(side.lock()),
                                        passwords.hide(side.statement())))
                                .toList(),
                        circle.detail().stream().map(passwords::hide).toList()))
                .toList();
    }

    private Timeline.Step step(Trace trace, Step step) {
        String text = switch (step.kind) {
            case END -> trace.ending(step.call).inThePast();
            case JAVA_WAIT -> "in Java";
            default ->
                step.sent.stream()
                        .limit(10)
                        .map(Passwords::text)
                        .collect(joining("; "))
                        .replaceAll("\\s+", " ")
                        .strip();
        };
        Wait wait = requireNonNullElse(step.wait, Wait.DATABASE);
        return new Timeline.Step(
                passwords.hide(text.length() > LONGEST_STATEMENT ? text.substring(0, LONGEST_STATEMENT) + "…" : text),
                List.of(),
                source(trace, step),
                wait.what()
                        + (wait.holder() == null ? "" : " that " + race.plan().name(wait.holder()) + " holds"),
                step.releasedBy,
                false,
                ending(step).stream()
                        .map(span -> span.tone().of(passwords.hide(span.text())))
                        .toList());
    }

    /** A commit that follows its flush at once comes from the same place, which need not be said twice. */
    private static List<String> source(Trace trace, Step step) {
        List<String> lines = step.site == null ? List.of() : step.site.lines();
        Step before = step.number > 1 ? trace.steps().get(step.number - 2) : null;
        boolean repeated = step.kind != Step.Kind.STATEMENT
                && before != null
                && before.call == step.call
                && before.site != null
                && before.site.lines().equals(lines);
        return repeated ? List.of() : lines;
    }

    private static List<Span> ending(Step step) {
        if (step.error != null) {
            return Timeline.failed(Ending.firstLine(step.error));
        }
        if (step.doomed) {
            return Timeline.failed("rolled back instead, because a statement had failed");
        }
        if (step.rows.opened()) {
            return saw(step.rows);
        }
        if (step.changed.isPresent()) {
            return Timeline.changed(step.changed.getAsLong());
        }
        return List.of();
    }

    private static List<Span> saw(SeenRows seen) {
        if (seen.count() > 0
                && (seen.count() > seen.rows().size() || seen.rows().get(0).isEmpty())) {
            return List.of(Tone.PLAIN.of("→ " + Text.count(seen.count(), "row")
                    + (seen.rows().get(0).isEmpty()
                            ? ""
                            : ", the first with "
                                    + Rows.row(disguised(seen.rows().get(0))))));
        }
        return Timeline.saw(seen.rows().stream().map(TraceTimeline::disguised).toList());
    }

    private static Map<String, @Nullable Object> disguised(Map<String, @Nullable Object> row) {
        Map<String, @Nullable Object> shown = new LinkedHashMap<>(row);
        shown.replaceAll(Passwords::disguised);
        return shown;
    }
}
