package dev.lockstep.service.explore;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import dev.lockstep.result.Exploration;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.verify.ScenarioVerifier;
import java.math.BigInteger;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Counts the orders of an exploration by how they end. */
final class OutcomeGroups {
    private static final int MOST_GROUPS = 200;

    /** Outcomes with large tables would otherwise fill the memory long before there are that many. */
    private static final int MOST_ROWS = 20_000;

    private record Ending(
            Verdict verdict, Map<String, String> transactions, Map<String, List<Map<String, @Nullable Object>>> rows) {
        /** Rows are sorted by their ids, so where those are generated their order tells nothing. */
        Object inAnyOrder() {
            Map<String, Object> tables = new HashMap<>();
            rows.forEach((table, each) ->
                    tables.put(table, each.stream().collect(groupingBy(Function.identity(), counting()))));
            return List.of(verdict, transactions, tables);
        }
    }

    private record Counted(Ending ending, ScenarioTrace sample, BigInteger orders) {
        Counted plus(Counted other) {
            return new Counted(ending, sample, orders.add(other.orders));
        }
    }

    private final Plan plan;
    private final ScenarioVerifier verifier;
    private final Map<Ending, Counted> groups = new HashMap<>();
    private long rows;

    OutcomeGroups(Plan plan, ScenarioVerifier verifier) {
        this.plan = plan;
        this.verifier = verifier;
    }

    /** False if it would take a new group, and there is no room for one. */
    boolean add(Verdict verdict, ScenarioTrace play, BigInteger orders) {
        Counted counted = counted(verdict, play, orders);
        if (!groups.containsKey(counted.ending)) {
            if (groups.size() >= MOST_GROUPS || rows >= MOST_ROWS) {
                return false;
            }
            rows += play.finalRows().values().stream().mapToInt(List::size).sum();
        }
        groups.merge(counted.ending, counted, Counted::plus);
        return true;
    }

    private Counted counted(Verdict verdict, ScenarioTrace play, BigInteger orders) {
        Map<String, String> transactions = new LinkedHashMap<>();
        play.outcomes(plan).forEach((unit, result) -> transactions.put(unit, result.ending()));
        return new Counted(new Ending(verdict, transactions, verifier.steadyRows(play)), play, orders);
    }

    /** The largest first. Each is read again, since the verifier may have learnt later that one of its values is generated. */
    List<Exploration.Group> all() {
        Comparator<Counted> byText = Comparator.comparing(group -> group.ending.toString());
        Map<Object, Counted> merged = new HashMap<>();
        groups.values().stream()
                .map(group -> counted(group.ending.verdict, group.sample, group.orders))
                .sorted(byText)
                .forEach(group -> merged.merge(group.ending.inAnyOrder(), group, Counted::plus));
        return merged.values().stream()
                .sorted(Comparator.comparing(Counted::orders).reversed().thenComparing(byText))
                .map(group -> new Exploration.Group(
                        Counts.capped(group.orders),
                        group.ending.verdict,
                        group.ending.transactions,
                        group.ending.rows))
                .toList();
    }
}
