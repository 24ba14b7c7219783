package dev.lockstep.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(30)
class ExplorationTest {
    /** It has 20 orders. */
    private static final Program READERS = Program.of("r0 r0 c", "r1 r1 c");

    private static List<MemoryExecution> explore(Searches.InMemory runner, Bounds bounds) {
        return runner.drive(new Exploration(Frontier.everyOrder(2), bounds), null);
    }

    @ParameterizedTest
    @CsvSource({"19, 9, 19, true", "20, 9, 20, false", "99, 0, 2, true", "99, 1, 6, true", "99, 4, 20, false"})
    void aBoundIsReachedOnlyIfItLeavesAnOrderOut(long orders, int preemptions, int played, boolean reached) {
        Bounds bounds = new Bounds(orders, preemptions);

        assertThat(explore(new Searches.InMemory(READERS), bounds)).hasSize(played);
        assertThat(bounds.played()).isEqualTo(played);
        assertThat(bounds.reached()).isEqualTo(reached);
    }

    @Test
    void itEndsWhenTheRunnerHasFoundSomething() {
        Searches.InMemory runner = new Searches.InMemory(READERS) {
            @Override
            public boolean verify(Execution<MemoryExecution> execution, boolean isNew) {
                return super.verify(execution, isNew) && executions.size() < 3;
            }
        };
        Bounds bounds = Searches.unbounded();

        assertThat(explore(runner, bounds)).hasSize(3);
        assertThat(bounds.played()).isEqualTo(3);
    }

    @Test
    void aDisturbedExecutionIsVerifiedAndTriedAgainButCountsOnce() {
        Searches.InMemory runner = new Searches.InMemory(READERS) {
            @Override
            public boolean isDisturbed(Execution<MemoryExecution> execution) {
                return executions.size() < 2;
            }
        };
        Bounds bounds = Searches.unbounded();

        assertThat(explore(runner, bounds)).hasSize(22);
        assertThat(bounds.played()).isEqualTo(20);
    }

    @Test
    void severalThreadsPlayEachOrderOnce() {
        Searches.InMemory runner = new Searches.InMemory(Program.of("r0 r0 c", "r0 r0 c", "r0 r0 c"));
        Exploration exploration = new Exploration(Frontier.everyOrder(3), Searches.unbounded());

        Stream.generate(() -> CompletableFuture.runAsync(
                        () -> runner.drive(exploration, null), task -> new Thread(task).start()))
                .limit(3)
                .toList()
                .forEach(CompletableFuture::join);

        assertThat(runner.executions.stream().map(MemoryExecution::movers))
                .hasSize(1_680)
                .doesNotHaveDuplicates();
    }

    @Test
    void aWorkerThatJoinsMovesOnlyAfterItWasStarted() {
        assertThat(Searches.full(Program.of("r0 s1 c", "c")).stream().map(MemoryExecution::movers))
                .containsExactly(List.of(0, 0, 0, 1), List.of(0, 0, 1, 0));
    }

    @Test
    void eachVariantOfAMoveIsPlayed() {
        assertThat(Searches.full(Program.of("f", "c")).stream().map(execution -> execution.order.schedule()))
                .startsWith(List.of(Choice.of(0), Choice.of(1)))
                .containsExactlyInAnyOrder(
                        List.of(Choice.of(0), Choice.of(1)),
                        List.of(Choice.of(1), Choice.of(0)),
                        List.of(new Choice(0, 1), Choice.of(1)),
                        List.of(Choice.of(1), new Choice(0, 1)));
    }
}
