package dev.lockstep.testkit.internal.report;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.Wait;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Says what went wrong, in values. */
final class Headline {
    private static final String SERIALLY = "; run one after the other, ";
    private static final int MOST_ORDERS = 3;
    private static final int LONG_OBJECT = 60;

    /** How a table ends here, and how in a serial order. */
    private record TableWords(String table, String here, String serially) {}

    private final RaceFinding finding;
    private final Trace trace;
    private final List<Integer> all;
    private final List<Integer> kept;
    private final List<Difference> differences;

    Headline(RaceFinding finding) {
        this.finding = finding;
        this.trace = finding.trace();
        this.all = IntStream.range(0, finding.calls().size()).boxed().toList();
        this.kept = finding.violation().kept();
        this.differences = finding.violation().differences();
    }

    /** The harm first, and then what else differs. */
    List<String> sentences() {
        return switch (finding.violation().kind()) {
            case HANG ->
                List.of(trace.hang().orElseThrow().calls().stream()
                        .map(this::waits)
                        .collect(joining("; ", "no call can move: ", ".")));
            case INVARIANT -> invariant(trace.broken().orElseThrow());
            case FAILURE ->
                finding.violation().failed().stream()
                        .map(call ->
                                finding.name(call) + " " + trace.outcome(call).inThePast() + SERIALLY + "it does not.")
                        .toList();
            case ANOMALY -> anomaly();
        };
    }

    private String waits(Hang.Stuck stuck) {
        String holders;
        if (stuck.holders().isEmpty()) {
            holders = "";
        } else if (stuck.cause().kind() == Wait.Kind.POOL) {
            holders = stuck.holders().contains(stuck.call())
                    ? " while it holds one"
                    : ", which " + names(stuck.holders()) + " emptied";
        } else {
            holders = " that " + (stuck.selfLocked() ? "its own other transaction" : names(stuck.holders())) + " holds";
        }
        return finding.name(stuck.call()) + " waits for "
                + (stuck.cause().kind() == Wait.Kind.DATABASE
                        ? "a database lock"
                        : stuck.cause().what()) + holders;
    }

    private List<String> invariant(Trace.Broken broken) {
        String message = requireNonNullElse(broken.thrown().getMessage(), "")
                .replaceAll("\\s+", " ")
                .strip();
        String reason = broken.thrown() instanceof AssertionError && !message.isEmpty()
                ? message
                : broken.thrown().getClass().getSimpleName() + " " + message;
        return List.of(
                "'" + broken.invariant() + "' is broken"
                        + (trace.serialOrder().isPresent() ? ", even with the calls run one after the other" : "")
                        + ": " + reason.strip(),
                "In that order, " + results(trace, all) + ".");
    }

    private List<String> anomaly() {
        List<String> sentences = new ArrayList<>();
        List<Integer> tolerated = RowDifference.without(all, kept);
        String serially = tolerated.isEmpty() ? SERIALLY : "; without " + names(tolerated) + ", ";
        boolean inResults = differences.stream().allMatch(Difference::inResults);
        if (inResults) {
            sentences.add(results(trace, kept) + serially + serialResults() + ".");
        }
        List<Optional<TableWords>> tables =
                differences.stream().map(Headline::rows).distinct().toList();
        if (tables.stream().allMatch(Optional::isPresent)) {
            TableWords words = tables.get(0).orElseThrow();
            sentences.add(words.table + " " + words.here + serially + "it " + words.serially
                    + (tables.size() == 1 ? "" : " (in the order " + order(differences.get(0)) + ")") + ".");
        }
        if (sentences.isEmpty()) {
            sentences.add(results(trace, kept) + ", and no serial order gives both that and these rows.");
            differences.stream().limit(MOST_ORDERS).map(this::inOrder).forEach(sentences::add);
        } else if (tolerated.isEmpty() && !inResults) {
            sentences.add("Yet " + results(trace, kept) + ".");
        }
        tolerated.forEach(call -> sentences.add(finding.name(call) + " "
                + trace.outcome(call).inThePast() + ". That is tolerated only if it leaves nothing behind."));
        return sentences;
    }

    private String inOrder(Difference difference) {
        return "In the order " + order(difference) + ": "
                + rows(difference)
                        .filter(words -> !difference.inResults())
                        .map(words ->
                                words.table + " " + words.serially + ", where here " + words.table + " " + words.here)
                        .orElse(results(difference.serial(), kept))
                + ".";
    }

    private String results(Trace execution, List<Integer> calls) {
        List<String> endings = calls.stream()
                .map(call -> ending(execution.outcome(call), "returned", "threw"))
                .toList();
        if (calls.size() > 1 && Set.copyOf(endings).size() == 1) {
            String who = calls.size() < all.size()
                    ? names(calls)
                    : calls.size() == 2 ? "both calls" : "all " + calls.size() + " calls";
            return who + " " + endings.get(0) + normally(execution.outcome(calls.get(0)));
        }
        return calls.isEmpty()
                ? "every call failed"
                : Text.list(IntStream.range(0, calls.size())
                        .mapToObj(i -> finding.name(calls.get(i)) + " " + endings.get(i))
                        .toList());
    }

    /** What the calls give one after the other, in a few words where it is the same in every order but for who gets what. */
    private String serialResults() {
        Difference.Sides<List<Value>> first = differences.get(0).results();
        boolean agreed = differences.stream()
                .allMatch(
                        difference -> RowDifference.without(difference.results().serially(), first.serially())
                                .isEmpty());
        List<Value> others = RowDifference.without(first.serially(), first.here());
        if (agreed && Set.copyOf(first.here()).size() == 1 && others.size() == 1) {
            return "one "
                    + serially(differences.get(0), kept.get(first.serially().indexOf(others.get(0))));
        }
        return differences.stream()
                .limit(agreed ? 1 : MOST_ORDERS)
                .map(difference -> Text.list(difference.order().stream()
                        .map(call -> finding.name(call) + " " + serially(difference, call))
                        .toList()))
                .collect(joining("; or "));
    }

    private String serially(Difference difference, int call) {
        CallOutcome outcome = difference.serial().outcome(call);
        return ending(outcome, "returns", "throws") + normally(outcome);
    }

    private static String normally(CallOutcome outcome) {
        return outcome.detail().isEmpty() ? " normally" : "";
    }

    /** A long object goes by its class alone, where that is enough to tell this order from each serial one. */
    private String ending(CallOutcome outcome, String returned, String threw) {
        boolean enough = differences.stream()
                .allMatch(difference -> difference.order().stream()
                        .anyMatch(call ->
                                !brief(difference.serial().outcome(call)).equals(brief(trace.outcome(call)))));
        return (outcome instanceof CallOutcome.Threw ? threw : returned)
                + (enough ? brief(outcome) : outcome.detail()).map(" "::concat).orElse("");
    }

    private static Optional<String> brief(CallOutcome outcome) {
        if (outcome instanceof CallOutcome.Returned returned
                && returned.value().orElse(null) instanceof Value.Fields object
                && !object.type().isEmpty()
                && ReturnValues.text(object).length() > object.type().length() + LONG_OBJECT) {
            return Optional.of(object.type() + "[…]");
        }
        return outcome.detail();
    }

    private static Optional<TableWords> rows(Difference difference) {
        return difference.rows().map(table -> {
            Difference.Changes here = table.changes().here();
            Difference.Changes serially = table.changes().serially();
            if (here.beside(serially).size() != serially.beside(here).size()) {
                return new TableWords(table.table(), growth(here), growth(serially));
            }
            RowDifference row = RowDifference.between(here.beside(serially), serially.beside(here), true)
                    .orElseThrow();
            return new TableWords(table.table(), "ends with " + row.ours() + row.row(), "ends with " + row.theirs());
        });
    }

    private static String growth(Difference.Changes changes) {
        int gain = changes.added().size() - changes.removed().size();
        String count = gain == 0
                ? "keeps its number of rows"
                : (gain > 0 ? "gains " : "loses ") + Text.count(Math.abs(gain), "row");
        return gain > 1 && changes.removed().isEmpty() && gain <= MOST_ORDERS
                ? count + " (" + Rows.rows(changes.added()) + ")"
                : count;
    }

    private String order(Difference difference) {
        return difference.order().stream().map(finding::name).collect(joining(", "));
    }

    private String names(List<Integer> calls) {
        return Text.list(calls.stream().map(finding::name).toList());
    }
}
