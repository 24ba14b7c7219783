package dev.lockstep.service.verify;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.text.Text;
import dev.lockstep.result.Explanation;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.RowText;
import dev.lockstep.scenario.Judging;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.settings.Spelling;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;

/** Says why a play has its verdict: the harm first, and then one reason, in concrete values. */
public final class Explainer {
    private static final int MOST_ORDERS_IN_WORDS = 3;

    private final Plan plan;
    private final ScenarioVerifier.Judgement judgement;

    private Explainer(Plan plan, ScenarioVerifier.Judgement judgement) {
        this.plan = plan;
        this.judgement = judgement;
    }

    public static Explanation explain(Plan plan, ScenarioVerifier.Judgement judgement) {
        Explainer explainer = new Explainer(plan, judgement);
        SerialOrder match = judgement.match();
        return match == null ? explainer.anomaly() : explainer.explained(explainer.names(match));
    }

    private Optional<String> brokenInvariants() {
        List<String> broken = judgement.play().aftermath().brokenInvariants().stream()
                .map(Spelling::quote)
                .toList();
        return broken.isEmpty()
                ? Optional.empty()
                : Optional.of("The stored rows are wrong: they break the invariant" + (broken.size() > 1 ? "s " : " ")
                        + Text.list(broken) + ".");
    }

    private Explanation explained(List<String> order) {
        List<String> others =
                plan.units().stream().filter(unit -> !order.contains(unit)).toList();
        boolean effects = plan.scenario().judge() == Judging.EFFECTS;
        String text = switch (order.size()) {
            case 0 -> "No transaction committed, and the rows are as they were.";
            case 1 ->
                "Run alone, " + order.get(0) + (effects ? "" : " sees the same values and") + " leaves the same rows.";
            default ->
                "Run one after the other, " + String.join(" and then ", order)
                        + (effects ? "" : " see the same values and") + " leave the same rows.";
        };
        String aside = others.isEmpty() || order.isEmpty() ? "" : String.join(" and ", others) + " committed nothing. ";
        String whole = brokenInvariants()
                .map(harm ->
                        harm + " " + aside + text + " So no lock or level can help: the steps themselves allow this.")
                .orElse(aside + text);
        return new Explanation(order, List.of(), List.of(), whole);
    }

    private Explanation anomaly() {
        List<Explanation.LostUpdate> lost =
                judgement.nearest().isPresent() ? List.of() : LostUpdates.in(plan, judgement.play());
        String reason = judgement.nearest().map(this::sentence).orElseGet(() -> whyNoOrder(lost));
        String text = brokenInvariants().map(harm -> harm + " " + reason).orElseGet(() -> switch (judgement.harm()) {
            case STALE_READ ->
                "The stored rows are right, but a step saw a stale value. " + reason
                        + " If your code decides anything by that value, this is a bug: write the decision with `require` or `if`. If not, accept it with `judge: effects`.";
            case STALE_DECISION ->
                "The stored rows are those of a serial order, but a transaction went another way than it would there. "
                        + reason;
            case UNKNOWN ->
                "No serial order sees these values; whether one leaves these rows is not known, because there are too many. "
                        + reason;
            case WRONG_ROWS, NONE -> "The stored rows are wrong. " + reason;
        });
        return new Explanation(
                null, judgement.mismatches().stream().map(this::contradiction).toList(), lost, text);
    }

    private String whyNoOrder(List<Explanation.LostUpdate> lost) {
        List<ScenarioVerifier.Mismatch> mismatches = judgement.mismatches();
        StringJoiner text = new StringJoiner(" ");
        lost.stream().limit(MOST_ORDERS_IN_WORDS).forEach(update -> text.add(sentence(update)));
        String every = mismatches.size() == 2 ? "Either serial order" : "Every serial order";
        Optional<String> sameEnd = lost.stream().findFirst().flatMap(this::serialEnd);
        if (sameEnd.isPresent()) {
            return text.add(every + " ends at " + sameEnd.get() + ".").toString();
        }
        if (sameFinalRows().isPresent()) {
            Differences.Difference end = sameFinalRows().get();
            return text.add(every + " leaves " + end.table() + " with " + end.serial() + ", not " + end.actual() + ".")
                    .toString();
        }
        // The rows are the harm, so they are the reason too, where the order has got as far as them.
        mismatches.stream()
                .limit(MOST_ORDERS_IN_WORDS)
                .map(mismatch -> new ScenarioVerifier.Mismatch(
                        mismatch.order(),
                        mismatch.replay(),
                        mismatch.inFinalRows().orElse(mismatch.difference()),
                        mismatch.inFinalRows()))
                .forEach(mismatch -> text.add(sentence(mismatch)));
        return text.add(mismatches.size() > 1 ? "No serial order explains this run." : whyNotAlone())
                .toString();
    }

    private String whyNotAlone() {
        Collection<StepTrace> steps = judgement.play().steps().values();
        return steps.stream()
                .filter(step -> step.failure() != null && step.step().caught())
                .findFirst()
                .map(step -> "Step " + (step.index() + 1) + " failed, and its transaction went on without it.")
                .orElse(
                        "Committed work alone cannot explain that: "
                                + (judgement.play().transactions().stream()
                                                .allMatch(transaction -> transaction.outcome() == Outcome.COMMITTED)
                                        ? "a value differs from one play to the next."
                                        : "something outlasted a rollback, as a used id does, or on MariaDB what DDL has committed."));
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
        List<ScenarioVerifier.Mismatch> mismatches = judgement.mismatches();
        boolean agreed = judgement.exhaustive()
                && mismatches.size() > 1
                && mismatches.stream()
                                .map(ScenarioVerifier.Mismatch::inFinalRows)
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

    private String sentence(ScenarioVerifier.Mismatch mismatch) {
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

    private Explanation.Contradiction contradiction(ScenarioVerifier.Mismatch mismatch) {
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
