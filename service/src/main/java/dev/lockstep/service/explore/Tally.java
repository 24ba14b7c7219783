package dev.lockstep.service.explore;

import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.judge.Judge;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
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
    private static final int MOST_GROUPS = 200;
    private static final int MOST_NOTES = 10;

    /** Outcomes with large tables would otherwise fill the memory long before there are that many. */
    private static final int MOST_GROUPED_ROWS = 20_000;

    private static final String RACES =
            "In some orders several statements were waiting when locks came free. Those race inside the"
                    + " server, which no order can steer: the counts can vary, and an outcome that it did not happen to give is not here.";

    private record Kind(
            Verdict verdict, Map<String, String> transactions, Map<String, List<Map<String, @Nullable Object>>> rows) {}

    /** An order to show. An anomalous one that leaves wrong rows tells more than a simpler one in which a step only saw a stale value. */
    record Witness(boolean rowsRight, int switches, List<Integer> slices, List<Step> steps) {
        static final Comparator<Witness> BEST_FIRST = Comparator.comparing(Witness::rowsRight)
                .thenComparingInt(Witness::switches)
                .thenComparingInt(witness -> witness.slices.size())
                .thenComparing(witness -> witness.slices.toArray(Integer[]::new), Arrays::compare);
    }

    private final Plan plan;
    private final Orders orders;
    private final Judge judge;
    private final Map<Kind, Long> groups = new HashMap<>();
    private final Map<String, Long> failures = new TreeMap<>();
    private final Set<String> notes = new TreeSet<>();

    /** The most moves that each unit has made in any order. */
    private final int[] lengths;

    private long played;
    private long anomalies;
    private long wrongRows;
    private long waits;
    private long failed;
    private long ungrouped;
    private long groupedRows;
    private @Nullable Witness witness;
    private final Map<FailureKind, Witness> failureWitnesses = new EnumMap<>(FailureKind.class);

    Tally(Plan plan, Orders orders, Judge judge) {
        this.plan = plan;
        this.orders = orders;
        this.judge = judge;
        this.lengths = orders.lengths();
    }

    synchronized void add(StepInterleaving order, Judge.Judgement judgement) {
        Play play = judgement.play();
        played++;
        waits += play.anyWaited() ? 1 : 0;
        int[] own = play.lengths(orders);
        Arrays.setAll(lengths, unit -> Math.max(lengths[unit], own[unit]));
        Set<FailureKind> kinds = EnumSet.noneOf(FailureKind.class);
        play.transactions()
                .forEach(transaction ->
                        Optional.ofNullable(transaction.failure()).ifPresent(failure -> kinds.add(failure.kind())));
        kinds.forEach(kind -> failures.merge(kind.keyword(), 1L, Long::sum));
        failed += kinds.isEmpty() ? 0 : 1;
        if (judgement.verdict() == Verdict.ANOMALY) {
            boolean rowsRight = Boolean.TRUE.equals(judgement.rowsExplained())
                    && play.aftermath().brokenInvariants().isEmpty();
            anomalies++;
            wrongRows += rowsRight ? 0 : 1;
            witness = better(witness, order, play, rowsRight, false);
        }
        for (FailureKind kind : kinds) {
            failureWitnesses.put(kind, better(failureWitnesses.get(kind), order, play, false, true));
        }
        if (!play.races().isEmpty() || order.moves().divergence().isPresent()) {
            notes.add(
                    play.races().isEmpty()
                            ? "Some orders went another way when they were played again, so the counts can vary, and an outcome can be missing."
                            : RACES);
        }
        play.aftermath().notes().stream()
                .filter(note -> notes.size() < MOST_NOTES)
                .forEach(notes::add);
        Map<String, String> endings = new LinkedHashMap<>();
        play.outcomes(plan).forEach((unit, result) -> endings.put(unit, result.ending()));
        group(new Kind(judgement.verdict(), endings, judge.steadyRows(play)));
    }

    private Witness better(
            @Nullable Witness known, StepInterleaving order, Play play, boolean rowsRight, boolean ofFailure) {
        int switches = order.moves().switches();
        if (known != null && known.rowsRight == rowsRight && known.switches < switches) {
            return known;
        }
        Witness candidate = new Witness(
                rowsRight,
                switches,
                play.slices().stream().map(Play.Slice::step).toList(),
                play.asSteps(plan, ofFailure));
        return known == null || Witness.BEST_FIRST.compare(candidate, known) < 0 ? candidate : known;
    }

    synchronized Map<FailureKind, Witness> failureWitnesses() {
        return new TreeMap<>(failureWitnesses);
    }

    synchronized boolean alwaysFails() {
        return failed == played;
    }

    private void group(Kind kind) {
        if (groups.computeIfPresent(kind, (known, count) -> count + 1) != null) {
            return;
        }
        if (groups.size() < MOST_GROUPS && groupedRows < MOST_GROUPED_ROWS) {
            groups.put(kind, 1L);
            groupedRows += kind.rows.values().stream().mapToInt(List::size).sum();
        } else {
            ungrouped++;
        }
    }

    synchronized long played() {
        return played;
    }

    synchronized Optional<Witness> witness() {
        return Optional.ofNullable(witness);
    }

    synchronized Exploration summary(
            @Nullable Long seed,
            @Nullable RunResult shown,
            @Nullable String file,
            List<Exploration.FailureWitness> failing) {
        List<Exploration.Group> outcomes = groups.entrySet().stream()
                .map(group -> new Exploration.Group(
                        group.getValue(), group.getKey().verdict, group.getKey().transactions, group.getKey().rows))
                .sorted(Comparator.comparingLong(Exploration.Group::count)
                        .reversed()
                        .thenComparing(Object::toString))
                .toList();
        return new Exploration(
                plan.scenario().name(),
                plan.settings(),
                plan.environment(),
                seed == null,
                seed,
                Orders.count(lengths).toString(),
                played,
                anomalies,
                waits,
                failed,
                failures,
                outcomes,
                ungrouped,
                shown,
                file,
                wrongRows,
                Stream.of(
                                plan.caveats(),
                                judge.notes(plan),
                                notes,
                                shown != null && shown.verdict() == Verdict.SAFE
                                        ? List.of(
                                                "The order that is shown was anomalous when it was found, and not when it was played again: the clock or the server had a say.")
                                        : List.<String>of())
                        .flatMap(Collection::stream)
                        .toList(),
                failing);
    }
}
