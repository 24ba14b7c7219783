package dev.lockstep.testkit;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.ReachReader;
import dev.lockstep.core.database.Rules;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.search.Causality;
import java.math.BigInteger;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a race may skip the orders that its statements make equivalent. Only statements can be seen, and calls
 * can share things in Java too, so it watches the plays for any sign of that.
 */
final class Skipping {

    /** Up to this many orders, playing them all is quick, and needs no assumption. */
    private static final BigInteger FEW = BigInteger.valueOf(100);

    /** With {@code beforeEach} the test says that there is state outside the database, which is worth more time. */
    private static final BigInteger FEW_WITH_OUTSIDE_STATE = BigInteger.valueOf(5_000);

    private static final int MOST_REMEMBERED = 100_000;

    private final RaceContext race;

    private final Map<Long, Integer> nextByHistory = new HashMap<>();
    Assumptions assumptions;
    private int poolWaits;
    private @Nullable String objection;

    /** Whether a race whose calls do this one after the other is to skip orders at all. */
    static boolean pays(RacePlan plan, Trace serial) {
        int[] lengths = new int[plan.calls.size()];
        serial.moves().forEach(call -> lengths[call]++);
        return !plan.everyOrder
                && plan.maxPreemptions == Integer.MAX_VALUE
                && Causality.merges(lengths).compareTo(plan.beforeEach.isEmpty() ? FEW : FEW_WITH_OUTSIDE_STATE) > 0;
    }

    Skipping(RaceContext race) throws SQLException {
        this.race = race;
        race.snapshot().restore();
        Rules rules = race.snapshot().contents().rules();
        Set<String> filled = race.snapshot().contents().tables().stream()
                .filter(table -> !race.snapshot().rows(table.name()).isEmpty())
                .map(Table::bareName)
                .collect(toSet());
        this.assumptions =
                new Assumptions(new ReachReader(rules), race.database().givenRows(rules, filled::contains));
    }

    /** Why every order has to be played after all, if it has. */
    Optional<String> objection() {
        return Optional.ofNullable(objection)
                .or(() -> Optional.of("tables change in ways that the statements do not show")
                        .filter(reason -> race.snapshot().distrustsFootprints()));
    }

    void watch(Player.Played order) {
        TraceRecorder record = order.trace().record();
        List<Wait.Kind> waits = record.steps.stream()
                .flatMap(step -> Stream.ofNullable(step.wait))
                .map(Wait::kind)
                .toList();
        // A pool that grows makes a few calls wait, once.
        poolWaits += waits.contains(Wait.Kind.POOL) ? 1 : 0;
        if (poolWaits > 2 * race.plan().calls.size()) {
            objection = "calls wait for a connection of the pool";
        } else if (waits.contains(Wait.Kind.JAVA_LOCK)
                || waits.contains(Wait.Kind.SIGNAL)
                || waits.contains(Wait.Kind.BUSY)) {
            objection = "calls wait for each other in Java";
        } else if (record.waitedForIds()) {
            objection = "calls wait for a table of ids";
        } else if (!record.leftToChance && record.hang.isEmpty() && !followsFromRows(order)) {
            objection = "what a call does next depends on something outside the database";
        }
    }

    /** A call that has met the same rows as in another play has to go on in the same way. */
    private boolean followsFromRows(Player.Played order) {
        if (nextByHistory.size() > MOST_REMEMBERED) {
            nextByHistory.clear();
        }
        Causality causality = order.interleaving().causality();
        List<Integer> moves = order.trace().moves();
        for (int move = 0; move < moves.size(); move++) {
            String next = order.positionsAfter().get(move).get(moves.get(move));
            Integer known = nextByHistory.putIfAbsent(causality.history(move), next.hashCode());
            if (known != null && known != next.hashCode()) {
                return false;
            }
        }
        return true;
    }
}
