package dev.lockstep.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ReductionPropertyTest {
    private static final int PROGRAMS = Integer.getInteger("programs", 400);

    private static Map<Object, BigInteger> ordersByOutcome(List<MemoryExecution> executions) {
        Map<Object, BigInteger> orders = new HashMap<>();
        executions.forEach(execution -> orders.merge(execution.outcome(), execution.order.covers(), BigInteger::add));
        return orders;
    }

    @Test
    void onRandomProgramsAReducedSearchMeetsTheOutcomesOfAFullOneAndCountsTheirOrders() {
        holdsFor(Program::random);
    }

    @Test
    void soItDoesWhereAWorkerJoinsOnTheWayAndAMoveCanGoTwoWays() {
        holdsFor(seed -> Program.random(seed).withTaskAndFault(seed));
    }

    private static void holdsFor(LongFunction<Program> programs) {
        long playedInFull = 0;
        long playedReduced = 0;
        int withSeveralOutcomes = 0;
        for (long seed = 0; seed < PROGRAMS; seed++) {
            Program program = programs.apply(seed);
            List<MemoryExecution> full = Searches.full(program);
            List<MemoryExecution> reduced = Searches.reduced(program);

            assertThat(ordersByOutcome(reduced))
                    .as("seed %d: %s", seed, program)
                    .isEqualTo(ordersByOutcome(full));
            playedInFull += full.size();
            playedReduced += reduced.size();
            withSeveralOutcomes += ordersByOutcome(full).size() > 1 ? 1 : 0;
        }
        assertThat(withSeveralOutcomes).isGreaterThan(PROGRAMS / 3);
        assertThat(playedReduced).isLessThan(playedInFull / 4);
    }
}
