package dev.lockstep.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class FrontierTest {
    private static final Program READERS = Program.of("r0 r0 c", "r1 r1 c");

    private static List<List<Integer>> orders(List<MemoryExecution> executions) {
        return executions.stream().map(MemoryExecution::movers).toList();
    }

    @Test
    void everyOrderComesOnceAndTheSerialOnesFirst() {
        List<MemoryExecution> executions = Searches.full(READERS);

        assertThat(orders(executions))
                .hasSize(20)
                .doesNotHaveDuplicates()
                .startsWith(List.of(0, 0, 0, 1, 1, 1), List.of(1, 1, 1, 0, 0, 0));
        assertThat(executions)
                .extracting(execution -> execution.order.played().preemptions())
                .isSorted();
    }

    @Test
    @Tag("slow")
    void aFrontierThatGoesDepthFirstStillGivesEveryOrder() {
        Program program = Program.of("r0 r0 r0 c", "r0 r0 r0 c", "r0 r0 r0 c");

        assertThat(orders(Searches.all(program, Frontier.everyOrder(3), null)))
                .hasSize(34_650)
                .doesNotHaveDuplicates();
    }

    @Test
    void noOrderNeedsAWaitingWorkerToMove() {
        assertThat(orders(Searches.full(Program.of("l0 c", "l0 c"))))
                .containsExactlyInAnyOrder(
                        List.of(0, 0, 1, 1), List.of(1, 1, 0, 0), List.of(0, 1, 0, 1), List.of(1, 0, 1, 0));
    }

    @Test
    void withManyWorkersAnOverlapComesBeforeMostSerialOrders() {
        List<List<Integer>> orders = orders(Searches.full(Program.of("r0 c", "c", "c", "c", "c")));

        assertThat(orders.subList(0, 20))
                .anyMatch(order ->
                        Interleaving.switches(order.stream().map(Choice::of).toList()) > 4);
    }

    @Test
    void aTakerWaitsWhileAnotherMayTurnUpMore() {
        Frontier frontier = Frontier.everyOrder(2);
        Prefix first = frontier.take().orElseThrow();
        CompletableFuture<Optional<Prefix>> second = CompletableFuture.supplyAsync(frontier::take);

        frontier.played(new MemoryExecution(READERS, first, null).order, branch -> true);

        assertThat(second.join()).isPresent();
    }

    @Test
    void aClosedFrontierGivesNoMore() {
        Frontier frontier = Frontier.everyOrder(2);
        frontier.close();

        assertThat(frontier.take()).isEmpty();
    }
}
