package dev.lockstep.service.explore;

import dev.lockstep.core.search.Interleaving;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Orders;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.verify.ScenarioVerifier;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sums up the orders of an exploration as they come in, keeping only the few orders that it will show. */
final class Tally {
    private static final int MOST_NOTES = 10;

    private static final String RACES =
            "In some orders several statements were waiting when locks came free. Those race inside the"
                    + " server, which no order can steer: the counts can vary, and an outcome that it did not happen to give is not here.";

    private final Plan plan;
    private final Orders orders;
    private final ScenarioVerifier verifier;
    private final boolean racesWithCommits;
    private final OutcomeGroups groups;
    private final Counts counts = new Counts();
    private final Set<String> notes = new TreeSet<>();

    /** The most moves that each unit has made in any order. */
    private final int[] lengths;

    private long played;
    private @Nullable Witness witness;
    private final Map<FailureKind, Witness> failureWitnesses = new EnumMap<>(FailureKind.class);

    Tally(Plan plan, ScenarioVerifier verifier) {
        this.plan = plan;
        this.orders = plan.orders();
        this.verifier = verifier;
        this.groups = new OutcomeGroups(plan, verifier);
        this.racesWithCommits = plan.unitsThatTrackDependencies() > 2;
        this.lengths = orders.lengths();
    }

    synchronized void note(String note) {
        notes.add(note);
    }

    /** An order was played whose class has been counted, or will be. */
    synchronized void addRepeat() {
        played++;
    }

    /** Counts a play for all the orders that it stands for. */
    synchronized void add(Interleaving order, ScenarioVerifier.Judgement judgement) {
        BigInteger alike = order.covers().max(BigInteger.ONE);
        ScenarioTrace play = judgement.play();
        played++;
        counts.add("interleavings", alike);
        counts.add("waits", play.anyWaited() ? alike : BigInteger.ZERO);
        int[] own = play.lengths(orders);
        Arrays.setAll(lengths, unit -> Math.max(lengths[unit], own[unit]));
        Set<FailureKind> kinds = EnumSet.noneOf(FailureKind.class);
        play.transactions()
                .forEach(transaction ->
                        Optional.ofNullable(transaction.failure()).ifPresent(failure -> kinds.add(failure.kind())));
        kinds.forEach(kind -> counts.add("failures." + kind.keyword(), alike));
        counts.add("failed", kinds.isEmpty() ? BigInteger.ZERO : alike);
        if (judgement.verdict() == Verdict.ANOMALY) {
            boolean rowsRight = Boolean.TRUE.equals(judgement.rowsExplained())
                    && play.aftermath().brokenInvariants().isEmpty();
            counts.add("anomalies", alike);
            counts.add("wrongRows", rowsRight ? BigInteger.ZERO : alike);
            witness = Witness.better(witness, plan, order, play, rowsRight, false);
        }
        for (FailureKind kind : kinds) {
            failureWitnesses.put(kind, Witness.better(failureWitnesses.get(kind), plan, order, play, false, true));
        }
        if (!play.races().isEmpty() || order.divergence().isPresent()) {
            notes.add(
                    play.races().isEmpty()
                            ? "Some orders went another way when they were played again, so the counts can vary, and an outcome can be missing."
                            : RACES);
        }
        if (play.anyWaited() && racesWithCommits) {
            notes.add(
                    "At serializable, a statement that a commit frees races with the rest of that commit inside PostgreSQL."
                            + " That can decide whether a third transaction fails, so the counts can vary.");
        }
        play.aftermath().notes().stream()
                .filter(note -> notes.size() < MOST_NOTES)
                .forEach(notes::add);
        if (!groups.add(judgement.verdict(), play, alike)) {
            counts.add("ungrouped", alike);
        }
    }

    synchronized Map<FailureKind, Witness> failureWitnesses() {
        return new TreeMap<>(failureWitnesses);
    }

    synchronized boolean alwaysFails() {
        return counts.exact("failed").equals(counts.exact("interleavings"));
    }

    synchronized long played() {
        return played;
    }

    synchronized Optional<Witness> witness() {
        return Optional.ofNullable(witness);
    }

    synchronized Exploration summary(
            boolean complete,
            @Nullable Long seed,
            @Nullable RunResult shown,
            @Nullable String file,
            List<Exploration.FailureWitness> failing) {

        return new Exploration(
                plan.scenario().name(),
                plan.settings(),
                plan.environment(),
                complete,
                seed,
                Orders.count(lengths).toString(),
                counts.get("interleavings"),
                counts.get("anomalies"),
                counts.get("waits"),
                counts.get("failed"),
                counts.under("failures."),
                groups.all(),
                counts.get("ungrouped"),
                shown,
                file,
                counts.get("wrongRows"),
                Stream.of(
                                plan.caveats(),
                                verifier.notes(plan),
                                notes,
                                shown != null && shown.verdict() == Verdict.SAFE
                                        ? List.of(
                                                "The order that is shown was anomalous when it was found, and not when it was played again: the clock or the server had a say.")
                                        : List.<String>of())
                        .flatMap(Collection::stream)
                        .toList(),
                failing,
                played,
                counts.tooLarge());
    }
}
