package dev.lockstep.service.judge;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.result.Explanation;
import dev.lockstep.result.RowText;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.StepTrace;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;

/** Says why a play has its verdict: in concrete values, ending with the contradiction. */
public final class Explainer {
    private static final int MOST_ORDERS_IN_WORDS = 3;

    private final Plan plan;
    private final Judge.Judgement judgement;

    private Explainer(Plan plan, Judge.Judgement judgement) {
        this.plan = plan;
        this.judgement = judgement;
    }

    public static Explanation explain(Plan plan, Judge.Judgement judgement) {
        Explainer explainer = new Explainer(plan, judgement);
        SerialOrder match = judgement.match();
        return match == null ? explainer.anomaly() : explainer.safe(explainer.names(match));
    }

    private Explanation safe(List<String> order) {
        List<String> others =
                plan.units().stream().filter(unit -> !order.contains(unit)).toList();
        String text = switch (order.size()) {
            case 0 -> "No transaction committed, and the rows are as they were.";
            case 1 -> "Run alone, " + order.get(0) + " sees the same values and leaves the same rows.";
            default ->
                "Run one after the other, " + String.join(" and then ", order)
                        + " see the same values and leave the same rows.";
        };
        String aside = others.isEmpty() || order.isEmpty() ? "" : String.join(" and ", others) + " committed nothing. ";
        return new Explanation(order, List.of(), List.of(), aside + text);
    }

    private Explanation anomaly() {
        List<Judge.Mismatch> mismatches = judgement.mismatches();
        List<Explanation.LostUpdate> lost = LostUpdates.in(plan, judgement.play());
        StringJoiner text = new StringJoiner(" ");
        lost.stream().limit(MOST_ORDERS_IN_WORDS).forEach(update -> text.add(sentence(update)));
        String every = mismatches.size() == 2 ? "Either serial order" : "Every serial order";
        Optional<String> sameEnd = lost.stream().findFirst().flatMap(this::serialEnd);
        if (sameEnd.isPresent()) {
            text.add(every + " ends at " + sameEnd.get() + ".");
        } else {
            mismatches.stream()
                    // The closing sentence says that much.
                    .filter(mismatch -> mismatch.difference().step() != null
                            || sameFinalRows().isEmpty())
                    .limit(MOST_ORDERS_IN_WORDS)
                    .forEach(mismatch -> text.add(sentence(mismatch)));
            text.add(sameFinalRows()
                    .map(end ->
                            every + " leaves " + end.table() + " with " + end.serial() + ", not " + end.actual() + ".")
                    .orElse(
                            mismatches.size() == 1
                                    ? "Committed work alone cannot explain that."
                                    : "No serial order explains this run."));
        }
        return new Explanation(
                null, mismatches.stream().map(this::contradiction).toList(), lost, text.toString());
    }

    /** The value that all serial orders leave in the attribute, if they agree and the run left another. */
    private Optional<String> serialEnd(Explanation.LostUpdate update) {
        Set<Optional<String>> ends = judgement.mismatches().stream()
                .map(mismatch -> LostUpdates.finalValue(mismatch.replay(), update))
                .collect(toSet());
        boolean agreed = judgement.exhaustive()
                && ends.size() == 1
                && !ends.contains(LostUpdates.finalValue(judgement.play(), update));
        return agreed ? ends.iterator().next() : Optional.empty();
    }

    private Optional<Differences.Difference> sameFinalRows() {
        List<Judge.Mismatch> mismatches = judgement.mismatches();
        boolean agreed = judgement.exhaustive()
                && mismatches.size() > 1
                && mismatches.stream()
                                .map(Judge.Mismatch::inFinalRows)
                                .distinct()
                                .count()
                        == 1;
        return agreed ? mismatches.get(0).inFinalRows() : Optional.empty();
    }

    private static String sentence(Explanation.LostUpdate update) {
        return update.overwriter() + " read " + update.attribute() + " " + RowText.value(update.read()) + " and wrote "
                + (Objects.equals(update.read(), update.wrote())
                        ? "it back with the rest of the row"
                        : RowText.value(update.wrote()))
                + ", so " + update.loser() + "'s " + RowText.value(update.lost())
                + " was lost.";
    }

    private String sentence(Judge.Mismatch mismatch) {
        List<String> order = names(mismatch.order());
        String condition = switch (order.size()) {
            case 0 -> "With nothing committed";
            case 1 -> "Had " + order.get(0) + " run " + (judgement.exhaustive() ? "alone" : "first");
            case 2 -> "Had " + order.get(0) + " run before " + order.get(1);
            default -> "In the order " + String.join(", ", order);
        };
        Differences.Difference difference = mismatch.difference();
        StepTrace step = difference.step();
        return step == null
                ? condition + ", " + difference.table() + " would have ended with " + difference.serial() + "; it has "
                        + difference.actual() + "."
                : condition + ", step " + (step.index() + 1) + " of "
                        + step.step().tx() + " would have " + difference.serial() + "; " + difference.actual() + ".";
    }

    private Explanation.Contradiction contradiction(Judge.Mismatch mismatch) {
        Differences.Difference difference = mismatch.difference();
        StepTrace step = difference.step();
        return new Explanation.Contradiction(
                names(mismatch.order()),
                step == null ? null : step.index() + 1,
                difference.table(),
                difference.actual(),
                difference.serial());
    }

    private List<String> names(SerialOrder order) {
        return order.units().stream().map(plan.units()::get).toList();
    }
}
