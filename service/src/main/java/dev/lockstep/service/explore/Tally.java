package dev.lockstep.service.explore;

import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Orders;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.judge.Judge;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Sums up the orders of an exploration as they come in, keeping only the simplest anomalous one. */
final class Tally {
    private static final int MOST_GROUPS = 200;

    /** Outcomes with large tables would otherwise fill the memory long before there are that many. */
    private static final int MOST_GROUPED_ROWS = 20_000;

    private record Kind(
            Verdict verdict, Map<String, String> transactions, Map<String, List<Map<String, @Nullable Object>>> rows) {}

    /** An anomalous order, as the positions of its steps. */
    record Witness(int switches, List<Integer> steps) {
        static final Comparator<Witness> SIMPLEST_FIRST = Comparator.comparingInt(Witness::switches)
                .thenComparing(witness -> witness.steps.toArray(Integer[]::new), Arrays::compare);
    }

    private final Plan plan;
    private final Map<Kind, Long> groups = new HashMap<>();
    private final Map<String, Long> failures = new TreeMap<>();
    private long played;
    private long anomalies;
    private long waits;
    private long failed;
    private long ungrouped;
    private long groupedRows;
    private @Nullable Witness witness;

    Tally(Plan plan) {
        this.plan = plan;
    }

    synchronized void add(StepInterleaving order, Judge.Judgement judgement) {
        Play play = judgement.play();
        played++;
        waits += play.anyWaited() ? 1 : 0;
        Set<FailureKind> kinds = EnumSet.noneOf(FailureKind.class);
        play.transactions()
                .forEach(transaction ->
                        Optional.ofNullable(transaction.failure()).ifPresent(failure -> kinds.add(failure.kind())));
        kinds.forEach(kind -> failures.merge(kind.keyword(), 1L, Long::sum));
        failed += kinds.isEmpty() ? 0 : 1;
        if (judgement.verdict() == Verdict.ANOMALY) {
            anomalies++;
            Witness candidate = new Witness(order.moves().switches(), play.writable(plan, order.steps()));
            witness = witness == null || Witness.SIMPLEST_FIRST.compare(candidate, witness) < 0 ? candidate : witness;
        }
        Map<String, String> endings = new LinkedHashMap<>();
        play.outcomes(plan).forEach((unit, result) -> endings.put(unit, result.ending()));
        group(new Kind(judgement.verdict(), endings, play.comparedRows()));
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
            Orders orders, @Nullable Long seed, @Nullable RunResult shown, @Nullable String file) {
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
                orders.count().toString(),
                played,
                anomalies,
                waits,
                failed,
                failures,
                outcomes,
                ungrouped,
                shown,
                file);
    }
}
