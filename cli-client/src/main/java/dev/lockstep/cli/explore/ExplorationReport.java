package dev.lockstep.cli.explore;

import dev.lockstep.cli.run.RunReport;
import dev.lockstep.core.text.Document;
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

/** What {@code explore} prints. */
final class ExplorationReport {
    private static final int MOST_OUTCOMES_SHOWN = 12;

    private ExplorationReport() {}

    static Document of(Exploration found, Scenario explored) {
        Document report = new Document()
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
        BigInteger others = found.outcomes().stream()
                .skip(MOST_OUTCOMES_SHOWN)
                .map(group -> BigInteger.valueOf(group.count()))
                .reduce(found.exact("ungrouped", found.ungrouped()), BigInteger::add);
        if (others.signum() > 0) {
            report.say(Tone.FAINT.of((others.bitLength() < Long.SIZE - 1
                            ? Text.count(others.longValue(), "more order")
                            : "Many more orders")
                    + " ended in other ways."));
        }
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
            String which = found.wrongRows() > 0 && !allWrong(found) ? "order with wrong rows" : "anomalous order";
            RunReport.add(
                    report.say(Tone.STRONG.of(
                            "The simplest " + which + (found.complete() ? ":" : " in " + part(found) + ":"))),
                    witness,
                    explored.remedy());
        }
        return report.say(dataAnswer(found), failureAnswer(found));
    }

    private static Span dataAnswer(Exploration found) {
        if (found.anomalies() > 0) {
            return Tone.BAD.of(
                    "Data: NOT SAFE, with an anomaly in " + share("anomalies", found.anomalies(), found) + ".");
        }
        return found.complete()
                ? (found.failed() > 0 ? Tone.PLAIN : Tone.GOOD)
                        .of("Data: Safe in every order."
                                + (found.notes().isEmpty() ? "" : " See the notes above for its limits."))
                : Tone.WARNING.of("Data: No anomaly in " + part(found) + ". Other orders may have one.");
    }

    private static Span failureAnswer(Exploration found) {
        return found.failed() > 0
                ? Tone.WARNING.of("Failures: A transaction fails in " + share("failed", found.failed(), found) + " ("
                        + String.join(", ", found.failures().keySet()) + ").")
                : found.complete()
                        ? Tone.GOOD.of("Failures: No order fails.")
                        : Tone.WARNING.of("Failures: None in " + part(found) + ".");
    }

    private static String share(String field, long count, Exploration found) {
        CountText counts = new CountText(found.exactCounts());
        return counts.of(field, count) + " of " + counts.orders("interleavings", found.interleavings(), "order");
    }

    /** The orders of which something is known, where those are not all. */
    private static String part(Exploration found) {
        return found.seed() == null ? "the orders covered" : "this sample";
    }

    private static List<Span> counts(Exploration found) {
        CountText counts = new CountText(found.exactCounts());
        return List.of(
                (found.complete() || found.seed() != null ? Tone.PLAIN : Tone.WARNING).of(coverage(found, counts)),
                (found.anomalies() > 0 ? Tone.BAD : Tone.PLAIN)
                        .of("Anomalous: " + counts.of("anomalies", found.anomalies()) + harm(found) + "."),
                Tone.PLAIN.of("With a wait: " + counts.of("waits", found.waits()) + ". With a failure: "
                        + counts.failures(found.failed(), found.failures()) + "."));
    }

    private static String coverage(Exploration found, CountText counts) {
        BigInteger orders = new BigInteger(found.orders());
        if (found.seed() != null) {
            return "Played a sample of " + Text.count(found.interleavings(), "distinct order") + " (seed "
                    + found.seed() + "), of up to " + Orders.inWords(orders) + ".";
        }
        if (!found.complete()) {
            return "Stopped at the limit of " + Text.count(found.played(), "order")
                    + " played, simplest first. They cover " + counts.of("interleavings", found.interleavings())
                    + " of up to " + CountText.of(orders) + " orders.";
        }
        BigInteger impossible = orders.subtract(found.exact("interleavings", found.interleavings()));
        String all = counts.orders("interleavings", found.interleavings(), "possible order");
        return (found.played() >= found.interleavings()
                        ? "Played all " + all + "."
                        : "Covered all " + all + " by playing " + Text.number(found.played()) + ".")
                + (impossible.signum() <= 0
                        ? ""
                        : " Another " + CountText.of(impossible)
                                + " cannot happen, because a transaction waits or ends sooner.");
    }

    private static boolean allWrong(Exploration found) {
        return found.exact("wrongRows", found.wrongRows()).equals(found.exact("anomalies", found.anomalies()));
    }

    private static String harm(Exploration found) {
        if (found.anomalies() == 0) {
            return "";
        }
        return found.wrongRows() == 0
                ? ", and the stored rows are right in all"
                : allWrong(found)
                        ? ", all with wrong rows"
                        : ", of which " + new CountText(found.exactCounts()).of("wrongRows", found.wrongRows())
                                + " with wrong rows";
    }

    private static List<List<Span>> row(Exploration.Group group) {
        List<Span> rows = new ArrayList<>();
        group.finalRows()
                .forEach((table, content) ->
                        RowText.lines(content).forEach(row -> rows.add(Tone.PLAIN.of(table + ": " + row))));
        return List.of(
                Document.cell(group.count() == Long.MAX_VALUE ? "over 9e18" : Text.number(group.count())),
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
