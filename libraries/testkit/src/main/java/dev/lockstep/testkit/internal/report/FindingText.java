package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trial.Tried;
import dev.lockstep.testkit.internal.value.Passwords;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Puts one finding into words, and writes its swimlanes. */
final class FindingText {
    final RaceFinding finding;
    final Violation violation;
    final Map<String, Object> swimlanes;
    final List<String> headline;
    final String replay;
    final Document text = new Document();

    FindingText(
            RaceSpec spec,
            RaceFinding finding,
            List<Tried> trials,
            String where,
            List<String> notes,
            Passwords passwords) {
        this.finding = finding;
        this.violation = finding.violation();
        this.replay = ".only(" + OrderText.literal(spec, finding.trace().order()) + ")";
        // What was read under a secret's name is hidden wherever else it stands.
        finding.trace().sent().forEach(step -> {
            if (step.reply() instanceof Reply.SeenRows seen) {
                seen.first().forEach(passwords::marked);
            }
        });
        TraceTimeline asSent = new TraceTimeline(finding, passwords, UnaryOperator.identity());
        this.headline =
                new Headline(finding).sentences().stream().map(passwords::hide).toList();
        Explanation explanation = new Remedies(finding).explanation();
        List<String> remedies = Stream.concat(
                        trials.stream()
                                .filter(tried -> tried.verdict() == Tried.Verdict.HELD)
                                .map(new TrialWords(finding)::line),
                        explanation.untried(trials).stream().map(remedy -> "Untried: " + remedy + "."))
                .map(passwords::hide)
                .toList();
        TraceTimeline plain = new TraceTimeline(finding, passwords, HibernateAliases::dropFrom);

        text.say(IntStream.range(0, headline.size())
                .mapToObj(i -> Tone.VERBATIM.of((i == 0 ? violation.kind() + ": " : "") + headline.get(i)))
                .toList());
        plain.timeline().addTo(text);
        plain.deadlocks().forEach(circle -> circle.addTo(text));
        for (int call : violation.failed()) {
            text.say(spec.name(call) + " threw:")
                    .details(causes(finding.trace().failure(call).orElseThrow()));
        }
        text.say("Cause: " + explanation.cause());
        text.say(remedies.stream().map(Tone.PLAIN::of).toList());
        text.say(notes.stream().map(Tone.PLAIN::of).toList());
        SwimlaneFile lanes = new SwimlaneFile(
                violation.kind(),
                headline,
                explanation.cause(),
                remedies,
                notes,
                replay,
                where,
                asSent.timeline(),
                asSent.deadlocks());
        this.swimlanes = lanes.data();
        List<Span> last = new ArrayList<>(
                List.of(Tone.VERBATIM.of("To play just this order, add  " + replay), Tone.PLAIN.of(where + ".")));
        // A scan draws all its findings on one page.
        if (spec.recorded() == null) {
            last.add(1, Tone.VERBATIM.of(lanes.write()));
        }
        text.say(last);
    }

    private static List<Span> causes(CallOutcome.Threw ending) {
        List<Span> lines = new ArrayList<>();
        ending.chain()
                .forEach(link -> lines.add(Tone.VERBATIM.of(
                        (lines.isEmpty() ? "" : "caused by ") + link.getClass().getName())));
        new CallSite(ending.thrown().getStackTrace())
                .userFrame()
                .ifPresent(frame -> lines.add(Tone.VERBATIM.of(CallSite.link(frame))));
        return lines;
    }
}
