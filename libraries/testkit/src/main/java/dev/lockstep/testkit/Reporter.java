package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.text.Circle;
import dev.lockstep.core.text.PlainText;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Puts a search into words. */
final class Reporter {
    /** For a console that would show question marks instead. */
    private static final Map<String, String> PLAIN = Map.of("→", ">", "✗", "x", "─", "-", "…", "...");

    private final RaceContext race;
    private final RacePlan plan;
    private final RaceSearch search;
    private final Passwords passwords;
    private final dev.lockstep.core.text.Report text = new dev.lockstep.core.text.Report();

    Reporter(RaceContext race, RaceSearch search, Passwords passwords) {
        this.race = race;
        this.plan = race.plan();
        this.search = search;
        this.passwords = passwords;
    }

    Report report() {
        if (search.verdict.isPresent()) {
            Finding finding = finding(search.verdict.get());
            return new Report(finding, search.played, false, false, finding.text());
        }
        List<String> gaps = race.notes().gaps();
        boolean complete = search.end == RaceSearch.End.EXHAUSTED && gaps.isEmpty();
        boolean passes = complete || (plan.bounded() && search.end != RaceSearch.End.TIME);
        String orders = Text.count(search.played, "order");
        String took =
                String.format(Locale.ROOT, "%.1f s", race.clock().elapsed().toMillis() / 1e3);
        if (complete && search.skipped) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in any order of " + Text.list(plan.names()) + " ("
                    + Text.number(search.played) + " played; " + race.database().description + ", " + took + ")."));
            race.notes()
                    .add(
                            "The other orders only swap statements that cannot affect each other. A race for something outside the"
                                    + " database was looked for with one preemption; .everyOrder() plays them all.");
        } else if (complete) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in all " + orders + " of " + Text.list(plan.names())
                    + " (" + race.database().description + ", " + took + ")."));
        } else if (passes) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in the " + orders + " within the bound ("
                    + race.database().description + ", " + took + "). Others were not played."));
        } else {
            unfinished(orders, took);
        }
        text.details(Stream.concat(
                        gaps.stream().map(Tone.VERBATIM::of), notes().stream().map(Tone.PLAIN::of))
                .toList());
        return new Report(null, search.played, complete, passes, render());
    }

    private void unfinished(String orders, String took) {
        boolean time = search.end == RaceSearch.End.TIME;
        List<Span> lines =
                new ArrayList<>(List.of(Tone.VERBATIM.of("Lockstep did not finish, so it cannot call these calls safe: "
                        + (time
                                ? "the time limit ran out after " + orders + " in " + took
                                : "it played " + orders + ", and others cannot be played")
                        + ".")));
        if (time && search.reached > 1 && plan.calls.size() <= Frontier.FEW_WORKERS) {
            lines.add(Tone.PLAIN.of("Nothing goes wrong in any order with up to "
                    + Text.count(search.reached - 1, "preemption") + "."));
        }
        if (!search.whereabouts.isEmpty()) {
            lines.add(Tone.VERBATIM.of(search.whereabouts));
        }
        if (time && search.notUnderstood().isPresent()) {
            lines.add(Tone.VERBATIM.of(
                    "No order around this statement is skipped, because it is not known what it touches: "
                            + passwords.hide(search.notUnderstood().get())));
        }
        if (time && search.metDeadlock && race.database().deadlockDelay.toMillis() >= 500) {
            lines.add(
                    Tone.PLAIN.of(
                            "Each deadlock takes the server's deadlock_timeout to end. Start the test server with deadlock_timeout=10ms."));
        }
        lines.add(Tone.PLAIN.of((time ? "Give it longer with .timeLimit(…), or accept" : "To accept that, choose")
                + " a bound, such as .maxPreemptions(" + Math.max(1, time ? search.reached - 1 : search.reached)
                + ") or .maxOrders(" + Math.max(1, time ? search.played / 2 : search.played) + ")."));
        text.say(lines);
    }

    private Finding finding(RaceJudge.Verdict verdict) {
        List<String> headline = new Headline(plan, search.judge, verdict)
                .sentences().stream().map(passwords::hide).toList();
        String remedy = new Remedies(race, verdict).text();
        Timeline timeline = new TraceTimeline(race, passwords).of(verdict.trace());
        String replay = ".only(" + OrderText.literal(plan, verdict.trace().moves()) + ")";
        String where = race.database().description
                + (plan.only != null ? "" : "; found in order " + Text.number(search.played) + " of the search");

        text.say(IntStream.range(0, headline.size())
                .mapToObj(i -> Tone.VERBATIM.of((i == 0 ? verdict.kind() + ": " : "") + headline.get(i)))
                .toList());
        timeline.addTo(text);
        List<Circle> deadlocks = new TraceTimeline(race, passwords).deadlocks(verdict.trace());
        deadlocks.forEach(circle -> circle.addTo(text));
        for (int call : verdict.failed()) {
            text.say(plan.name(call) + " threw:").details(causes(verdict.trace().ending(call)));
        }
        text.say("Remedy: " + remedy);
        text.say(notes().stream().map(Tone.PLAIN::of).toList());
        text.say(
                Tone.VERBATIM.of("To play just this order, add  " + replay),
                Tone.VERBATIM.of(
                        new SwimlaneFile(verdict.kind(), headline, remedy, notes(), replay, where, timeline, deadlocks)
                                .write()),
                Tone.PLAIN.of(where + "."));
        return new Finding(verdict.kind(), render());
    }

    private List<Span> causes(Ending ending) {
        List<Span> lines = new ArrayList<>();
        ending.chain()
                .forEach(link -> lines.add(Tone.VERBATIM.of(
                        (lines.isEmpty() ? "" : "caused by ") + link.getClass().getName())));
        new CallSite(requireNonNull(ending.thrown()).getStackTrace())
                .userFrame()
                .ifPresent(frame -> lines.add(Tone.VERBATIM.of(CallSite.link(frame))));
        return lines;
    }

    /** What was left out, and what else a reader should know. */
    private List<String> notes() {
        List<String> notes = new ArrayList<>();
        search.generated
                .masked()
                .forEach((how, places) -> notes.add("Left out as " + how + ": "
                        + places.stream()
                                .map(place -> place.source() instanceof Facts.Call call
                                                && Facts.nameOf(place).equals(call.name())
                                        ? "what " + call.name() + " returns"
                                        : Facts.nameOf(place))
                                .distinct()
                                .sorted()
                                .collect(joining(", "))
                        + "."));
        if (!plan.ignored.isEmpty()) {
            notes.add("Left out on request: " + String.join(", ", plan.ignored) + ".");
        }
        if (!race.snapshot().leftAlone().isEmpty()) {
            notes.add("Left out as a source of ids, and not put back: "
                    + String.join(", ", new TreeSet<>(race.snapshot().leftAlone())) + ".");
        }
        notes.addAll(race.notes().notes());
        return notes.stream().map(passwords::hide).toList();
    }

    private String render() {
        String rendered = new PlainText(false).render(text).stripTrailing();
        if (!Charset.forName(System.getProperty("native.encoding", "UTF-8"))
                .newEncoder()
                .canEncode("→")) {
            for (Map.Entry<String, String> sign : PLAIN.entrySet()) {
                rendered = rendered.replace(sign.getKey(), sign.getValue());
            }
        }
        return rendered;
    }
}
