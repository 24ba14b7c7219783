package dev.lockstep.testkit.internal.report;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.text.DeadlockText;
import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.Wait;
import dev.lockstep.testkit.internal.value.Passwords;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A trace as a timeline: each statement with its values, what it saw, its wait, and where it came from.
 *
 * @param shown what a statement is turned into for the reader
 */
record TraceTimeline(RaceFinding finding, Passwords passwords, UnaryOperator<String> shown) {
    private static final int LONGEST_STATEMENT = 600;

    Timeline timeline() {
        Trace trace = finding.trace();
        List<String> lanes = Stream.concat(
                        IntStream.range(0, finding.calls().size()).boxed(), trace.active().stream())
                .distinct()
                .sorted(trace.workers()::compare)
                .map(finding::name)
                .toList();
        return new Timeline(
                lanes,
                lanes,
                trace.events().stream().map(this::step).toList(),
                trace.moments().stream().map(this::event).toList());
    }

    private Timeline.Event event(Trace.Moment moment) {
        TraceEvent step = finding.trace().events().get(moment.step() - 1);
        Optional<Lock> lock = step instanceof TraceEvent.Sent sent
                ? sent.waited().flatMap(TraceEvent.LockWait::lock)
                : Optional.empty();
        return new Timeline.Event(
                finding.name(step.call()),
                step.number(),
                moment.kind(),
                0,
                lock.map(Lock::text).map(passwords::hide).orElse(null));
    }

    List<DeadlockText> deadlocks() {
        return finding.trace().deadlocks().stream()
                .map(Deadlock::text)
                .map(circle -> new DeadlockText(
                        circle.sides().stream()
                                .map(side -> new DeadlockText.Side(
                                        side.name(),
                                        side.step(),
                                        passwords.hide(side.lock()),
                                        passwords.hide(shown.apply(side.statement()))))
                                .toList(),
                        circle.detail().stream().map(passwords::hide).toList()))
                .toList();
    }

    private Timeline.Step step(TraceEvent event) {
        if (event instanceof TraceEvent.Sent sent) {
            String text = sent.statements().stream()
                    .limit(10)
                    .map(passwords::text)
                    .map(shown)
                    .collect(joining("; "))
                    .replaceAll("\\s+", " ")
                    .strip();
            return step(
                    text,
                    source(sent),
                    Wait.DATABASE,
                    sent.waited().map(TraceEvent.LockWait::releasedBy).orElse(null),
                    ending(sent.reply()));
        }
        if (event instanceof TraceEvent.OutsideEffect effect) {
            return step(
                    "effect " + effect.name()
                            + effect.values().byName().entrySet().stream()
                                    .map(column -> (column.getKey().matches("value\\d*") ? "" : column.getKey() + "=")
                                            + ReturnValues.text(column.getValue()))
                                    .collect(joining(", ", "(", ")")),
                    source(effect),
                    Wait.DATABASE,
                    null,
                    List.of());
        } else if (event instanceof TraceEvent.Shared use) {
            return step(
                    use.state() + "." + use.method() + "(" + use.arguments() + ")",
                    source(use),
                    Wait.DATABASE,
                    null,
                    use.result().isEmpty() ? List.of() : List.of(Tone.PLAIN.of("→ " + use.result())));
        } else if (event instanceof TraceEvent.Struck struck) {
            return step(
                    FaultWords.step(struck),
                    struck.fault() == FaultKind.CRASH ? source(struck) : List.of(),
                    Wait.DATABASE,
                    null,
                    struck.fault() == FaultKind.COMMIT_REPLY_LOST ? Timeline.failed(struck.detail()) : List.of());
        } else if (event instanceof TraceEvent.Retry retry) {
            return step(retry.after().inThePast() + ", and is made again", List.of(), Wait.DATABASE, null, List.of());
        } else if (event instanceof TraceEvent.Gave given) {
            return step(
                    "gives " + finding.name(given.task()) + " to an executor",
                    source(given),
                    Wait.DATABASE,
                    null,
                    List.of());
        }
        return event instanceof TraceEvent.JavaWait wait
                ? step("in Java", source(wait), wait.cause(), null, List.of())
                : step(finding.trace().outcome(event.call()).inThePast(), List.of(), Wait.DATABASE, null, List.of());
    }

    private Timeline.Step step(
            String text, List<String> source, Wait wait, @Nullable Integer releasedBy, List<Span> ending) {
        return new Timeline.Step(
                passwords.hide(text.length() > LONGEST_STATEMENT ? text.substring(0, LONGEST_STATEMENT) + "…" : text),
                List.of(),
                source,
                wait.what() + (wait.holder() == null ? "" : " that " + finding.name(wait.holder()) + " holds"),
                releasedBy,
                false,
                ending.stream()
                        .map(span -> span.tone().of(passwords.hide(span.text())))
                        .toList());
    }

    /** A commit that follows its flush at once comes from the same place, which need not be said twice. */
    private List<String> source(TraceEvent step) {
        TraceEvent before = step.number() > 1 ? finding.trace().events().get(step.number() - 2) : null;
        boolean isStatement = step instanceof TraceEvent.Sent sent && sent.kind() == TraceEvent.Kind.STATEMENT;
        return !isStatement
                        && before != null
                        && before.call() == step.call()
                        && lines(before).equals(lines(step))
                ? List.of()
                : lines(step);
    }

    private List<String> lines(TraceEvent step) {
        if (step instanceof TraceEvent.Sent sent) {
            return sent.site().lines(finding.trace().callersDepth(sent));
        }
        if (step instanceof TraceEvent.OutsideEffect effect) {
            // The innermost line is a fake's.
            return effect.site().lines(effect.site().userFrames().size() > 2 ? 1 : 0);
        } else if (step instanceof TraceEvent.Shared use) {
            return use.site().lines(0);
        } else if (step instanceof TraceEvent.Struck struck) {
            return struck.fault() == FaultKind.CRASH ? struck.site().lines(0) : List.of();
        } else if (step instanceof TraceEvent.Gave given) {
            return given.site().lines(0);
        }
        return step instanceof TraceEvent.JavaWait wait ? wait.cause().site().lines(0) : List.of();
    }

    private List<Span> ending(Reply reply) {
        if (reply instanceof Reply.Failed failed) {
            return Timeline.failed(CallOutcome.Threw.firstLine(failed.exception()));
        } else if (reply instanceof Reply.SeenRows seen) {
            return saw(seen.first().stream().map(passwords::marked).toList(), seen.count());
        } else if (reply instanceof Reply.Changed changed) {
            return Timeline.changed(changed.rows());
        }
        if (reply == Reply.Other.NEVER_COMMITTED) {
            return Timeline.failed("never committed");
        }
        return reply == Reply.Other.ROLLED_BACK
                ? Timeline.failed("rolled back instead, because a statement had failed")
                : List.of();
    }

    private static List<Span> saw(List<Map<String, Value>> rows, long count) {
        if (count > 0 && (count > rows.size() || rows.get(0).isEmpty())) {
            return List.of(Tone.PLAIN.of("→ " + Text.count(count, "row")
                    + (rows.get(0).isEmpty() ? "" : ", the first with " + Rows.row(rows.get(0)))));
        }
        return Timeline.saw(rows);
    }
}
