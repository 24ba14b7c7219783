package dev.lockstep.cli.explore;

import static java.util.stream.Collectors.joining;

import dev.lockstep.cli.run.RunReport;
import dev.lockstep.core.text.Report;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Scenario;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What {@code explore} prints. */
final class ExplorationReport {
    private static final int MOST_OUTCOMES_SHOWN = 12;

    private ExplorationReport() {}

    static Report of(Exploration found, Scenario explored) {
        Report report = new Report()
                .heading(
                        found.scenario() + ": " + found.settings().describe(explored.usesItem()),
                        found.environment().describe())
                .say(counts(found))
                .table(
                        List.of("orders", "verdict", "transactions", "final rows"),
                        found.outcomes().stream()
                                .limit(MOST_OUTCOMES_SHOWN)
                                .map(ExplorationReport::row)
                                .toList());
        long others = found.ungrouped()
                + found.outcomes().stream()
                        .skip(MOST_OUTCOMES_SHOWN)
                        .mapToLong(Exploration.Group::count)
                        .sum();
        report.say(
                others == 0
                        ? List.of()
                        : List.of(Tone.FAINT.of(Text.count(others, "more order") + " ended in other ways.")));
        RunResult witness = found.witness();
        // The witness says its own.
        report.say(found.notes().stream()
                .filter(note -> witness == null || !witness.notes().contains(note))
                .map(Tone.FAINT::of)
                .toList());
        for (Exploration.FailureWitness failing : found.failureWitnesses()) {
            RunReport.add(
                    report.say(Tone.STRONG.of(
                            "The simplest order that ends in " + failing.kind().keyword() + ":")),
                    failing.run(),
                    "");
        }
        if (witness != null) {
            String which = found.wrongRows() > 0 && found.wrongRows() < found.anomalies()
                    ? "order with wrong rows"
                    : "anomalous order";
            RunReport.add(
                    report.say(Tone.STRONG.of("The simplest " + which + (found.complete() ? ":" : " in the sample:"))),
                    witness,
                    explored.remedy());
        }
        return report.say(dataAnswer(found), failureAnswer(found));
    }

    private static Span dataAnswer(Exploration found) {
        if (found.anomalies() > 0) {
            return Tone.BAD.of("Data: NOT SAFE, with an anomaly in " + share(found.anomalies(), found) + ".");
        }
        return found.complete()
                ? (found.failed() > 0 ? Tone.PLAIN : Tone.GOOD)
                        .of("Data: Safe in every order."
                                + (found.notes().isEmpty() ? "" : " See the notes above for its limits."))
                : Tone.WARNING.of("Data: No anomaly in this sample. Other orders may have one.");
    }

    private static Span failureAnswer(Exploration found) {
        return found.failed() > 0
                ? Tone.WARNING.of("Failures: A transaction fails in " + share(found.failed(), found) + " ("
                        + String.join(", ", found.failures().keySet()) + ").")
                : found.complete()
                        ? Tone.GOOD.of("Failures: No order fails.")
                        : Tone.WARNING.of("Failures: None in this sample.");
    }

    private static String share(long count, Exploration found) {
        return Text.number(count) + " of " + Text.count(found.interleavings(), "order");
    }

    private static List<Span> counts(Exploration found) {
        BigInteger orders = new BigInteger(found.orders());
        long impossible =
                orders.subtract(BigInteger.valueOf(found.interleavings())).longValue();
        String played = found.complete()
                ? "Played all " + Text.count(found.interleavings(), "possible order") + "."
                        + (impossible == 0
                                ? ""
                                : " Another " + Text.number(impossible)
                                        + " cannot happen, because a transaction waits or ends sooner.")
                : "Played a sample of " + Text.count(found.interleavings(), "distinct order") + " (seed " + found.seed()
                        + "), of up to " + Orders.inWords(orders) + ".";
        return List.of(
                Tone.PLAIN.of(played),
                (found.anomalies() > 0 ? Tone.BAD : Tone.PLAIN)
                        .of("Anomalous: " + Text.number(found.anomalies()) + harm(found) + "."),
                Tone.PLAIN.of("With a wait: " + Text.number(found.waits()) + ". With a failure: "
                        + failures(found.failed(), found.failures()) + "."));
    }

    private static String harm(Exploration found) {
        if (found.anomalies() == 0) {
            return "";
        }
        return found.wrongRows() == 0
                ? ", and the stored rows are right in all"
                : found.wrongRows() == found.anomalies()
                        ? ", all with wrong rows"
                        : ", of which " + Text.number(found.wrongRows()) + " with wrong rows";
    }

    static String failures(long failed, Map<String, Long> byKind) {
        String kinds = byKind.entrySet().stream()
                .map(kind -> (byKind.size() > 1 ? Text.number(kind.getValue()) + " " : "") + kind.getKey())
                .collect(joining(", "));
        return Text.number(failed) + (kinds.isEmpty() ? "" : " (" + kinds + ")");
    }

    private static List<List<Span>> row(Exploration.Group group) {
        List<Span> rows = new ArrayList<>();
        group.finalRows()
                .forEach((table, content) ->
                        RowText.lines(content).forEach(row -> rows.add(Tone.PLAIN.of(table + ": " + row))));
        return List.of(
                Report.cell(Text.number(group.count())),
                List.of(
                        group.verdict() == Verdict.ANOMALY
                                ? Tone.BAD.of("ANOMALY")
                                : (group.transactions().values().stream()
                                                        .allMatch(ending -> ending.matches("committed|rolled-back"))
                                                ? Tone.GOOD
                                                : Tone.WARNING)
                                        .of("safe")),
                group.transactions().entrySet().stream()
                        .map(unit -> Tone.PLAIN.of(unit.getKey() + " " + unit.getValue()))
                        .toList(),
                rows);
    }
}
