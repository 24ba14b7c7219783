package dev.lockstep.testkit.internal.report;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.Source;
import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.PlainText;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.search.SearchResult;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.ObservationReader;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trial.Tried;
import dev.lockstep.testkit.internal.value.Passwords;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Puts a search into words. */
public final class Reporter {
    /** For a console that would show question marks instead. */
    private static final Map<String, String> PLAIN = Map.of("→", ">", "✗", "x", "─", "-", "…", "...");

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final SearchResult search;
    private final Map<Long, List<Tried>> tried;
    private final Notes notes;
    private final Passwords passwords;
    private final Document text = new Document();

    public Reporter(
            RaceSpec spec,
            RaceDatabase database,
            SearchResult search,
            Map<Long, List<Tried>> tried,
            Notes notes,
            Passwords passwords) {
        this.tried = tried;
        this.spec = spec;
        this.database = database;
        this.search = search;
        this.notes = notes;
        this.passwords = passwords;
    }

    public ReportText report(Duration elapsed) {
        if (!search.findings().isEmpty()) {
            return findings();
        }
        List<String> uncontrolled = notes.uncontrolled();
        List<String> gaps =
                Stream.concat(uncontrolled.stream(), notes.gaps().stream()).toList();
        boolean complete = search.end() == SearchResult.End.EXHAUSTED && gaps.isEmpty();
        boolean passes =
                complete || (spec.bounded() && uncontrolled.isEmpty() && search.end() != SearchResult.End.TIME);
        String orders = Text.count(search.played(), "order");
        String took = String.format(Locale.ROOT, "%.1f s", elapsed.toMillis() / 1e3);
        if (complete && search.skipped()) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in any order of " + Text.list(spec.names()) + " ("
                    + Text.number(search.played()) + " played; " + database.description + ", " + took + ")."));
            notes.add(
                    "The other orders only swap statements that cannot affect each other. A race for something unwatched outside the"
                            + " database was looked for with one preemption; .everyOrder() plays them all.");
        } else if (complete) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in all " + orders + " of " + Text.list(spec.names())
                    + " (" + database.description + ", " + took + ")."));
        } else if (passes) {
            text.say(Tone.VERBATIM.of("Lockstep: nothing goes wrong in the " + orders + " within the bound ("
                    + database.description + ", " + took + "). Others were not played."));
        } else if (!uncontrolled.isEmpty() && search.end() != SearchResult.End.TIME) {
            text.say(Tone.VERBATIM.of("Lockstep cannot call these calls safe: nothing goes wrong in " + orders
                    + ", but some work was not part of them."));
        } else {
            unfinished(orders, took);
        }
        Stream<String> faults = Stream.of(search.faults())
                .filter(played -> spec.faults().any())
                .map(played -> played.isEmpty() ? "No fault was played." : FaultWords.played(played));
        text.details(Stream.concat(
                        Stream.concat(faults, gaps.stream()).map(Tone.VERBATIM::of),
                        notes().stream().map(Tone.PLAIN::of))
                .toList());
        return new ReportText(
                List.of(),
                Optional.empty(),
                search.played(),
                complete,
                passes,
                search.end() == SearchResult.End.TIME,
                gaps.stream().map(passwords::hide).toList(),
                render(text));
    }

    private void unfinished(String orders, String took) {
        boolean time = search.end() == SearchResult.End.TIME;
        List<Span> lines =
                new ArrayList<>(List.of(Tone.VERBATIM.of("Lockstep did not finish, so it cannot call these calls safe: "
                        + (time
                                ? "the time limit ran out after " + orders + " in " + took
                                : "it played " + orders + ", and others cannot be played")
                        + ".")));
        if (time && search.reached() > 1 && spec.calls().size() <= Frontier.FEW_WORKERS) {
            lines.add(Tone.PLAIN.of("Nothing goes wrong in any order with up to "
                    + Text.count(search.reached() - 1, "preemption") + "."));
        }
        if (!search.whereabouts().isEmpty()) {
            lines.add(Tone.VERBATIM.of(search.whereabouts()));
        }
        if (time && search.notUnderstood().isPresent()) {
            lines.add(Tone.VERBATIM.of(
                    "No order around this statement is skipped, because it is not known what it touches: "
                            + passwords.hide(search.notUnderstood().get())));
        }
        if (time && !search.multiplying().isEmpty()) {
            lines.add(Tone.PLAIN.of("Most of its orders part at these statements:"));
            search.multiplying()
                    .forEach(sql -> lines.add(Tone.VERBATIM.of(
                            "  " + passwords.hide(ResultWords.cut(HibernateAliases.dropFrom(sql), 200)))));
        }
        if (time && search.metDeadlock() && database.deadlockDelay.toMillis() >= 500) {
            lines.add(
                    Tone.PLAIN.of(
                            "Each deadlock takes the server's deadlock_timeout to end. Start the test server with deadlock_timeout=10ms."));
        }
        lines.add(Tone.PLAIN.of((time ? "Give it longer with .timeLimit(…), or accept" : "To accept that, choose")
                + " a bound, such as .maxPreemptions(" + Math.max(1, time ? search.reached() - 1 : search.reached())
                + ") or .maxOrders(" + Math.max(1, time ? search.played() / 2 : search.played()) + ")."));
        text.say(lines);
    }

    /** The most harmful in full, and a few lines on each of the others. */
    private ReportText findings() {
        List<FindingText> found = search.findings().stream()
                .sorted(Comparator.comparing(met -> met.finding().violation().harm()))
                .map(met -> new FindingText(
                        spec,
                        met.finding(),
                        tried.getOrDefault(met.order(), List.of()),
                        database.description
                                + (spec.only() != null
                                        ? ""
                                        : "; found in order " + Text.number(met.order()) + " of the search"),
                        Stream.concat(notes().stream(), notes.uncontrolled().stream())
                                .toList(),
                        passwords))
                .toList();
        for (FindingText other : found.subList(1, found.size())) {
            text.say(
                    Tone.VERBATIM.of("Also " + other.violation.kind() + ": " + other.headline.get(0)),
                    Tone.VERBATIM.of("  " + other.replay));
        }
        if (found.get(0).violation.harm() != Violation.Damage.DATA && spec.only() == null) {
            text.say(
                    search.end() == SearchResult.End.EXHAUSTED
                                    && notes.gaps().isEmpty()
                                    && notes.uncontrolled().isEmpty()
                            ? "No order leaves wrong rows."
                            : "None of the " + Text.count(search.played(), "order")
                                    + " that were played leaves wrong rows. Others were not played.");
        }
        return new ReportText(
                found.stream()
                        .map(each -> new ReportText.Found(
                                each.finding, each.headline.get(0), render(each.text), each.swimlanes, passwords::hide))
                        .toList(),
                Optional.of(search.findings().get(0).finding().violation().kind()),
                search.played(),
                false,
                false,
                search.end() == SearchResult.End.TIME,
                List.of(),
                (render(found.get(0).text) + "\n\n" + render(text).strip()).stripTrailing());
    }

    /** What was left out, and what else a reader should know. */
    private List<String> notes() {
        List<String> all = new ArrayList<>();
        search.masked()
                .forEach((how, places) -> all.add("Left out as " + how + ": "
                        + places.stream()
                                .map(place -> place.source() instanceof Source.Tasks
                                        ? "what a task of " + place.source() + " returns"
                                        : place.source() instanceof Source.Call call
                                                        && ObservationReader.nameOf(place)
                                                                .equals(call.name())
                                                ? "what " + call.name() + " returns"
                                                : ObservationReader.nameOf(place))
                                .distinct()
                                .sorted()
                                .collect(joining(", "))
                        + "."));
        if (!spec.ignored().isEmpty()) {
            all.add("Left out on request: " + String.join(", ", spec.ignored()) + ".");
        }
        if (!database.undo().leftAlone().isEmpty()) {
            all.add("Left out as a source of ids, and not put back: "
                    + String.join(", ", new TreeSet<>(database.undo().leftAlone())) + ".");
        }
        all.addAll(notes.notes());
        return all.stream().map(passwords::hide).toList();
    }

    public static String render(Document document) {
        String rendered = new PlainText(false).render(document).stripTrailing();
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
