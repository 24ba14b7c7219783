package dev.lockstep.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class InterleavingTest {
    private static final Program LOST_UPDATE = Program.of("r0 w0 c", "r0 w0 c");

    @Test
    void whatWasPlayedPlaysAgainAsAPrefix() {
        for (MemoryExecution first : Searches.full(LOST_UPDATE)) {
            MemoryExecution again = new MemoryExecution(LOST_UPDATE, first.order.played(), null);

            assertThat(again.movers()).isEqualTo(first.movers());
            assertThat(again.outcome()).isEqualTo(first.outcome());
            assertThat(again.order.divergence()).isEmpty();
        }
    }

    @Test
    void anotherStateThanThePrefixSawGivesUpTheRestOfIt() {
        Prefix found = Searches.full(LOST_UPDATE).get(0).order.played();

        Interleaving shorter = new MemoryExecution(Program.of("r0 c", "r0 w0 c"), found, null).order;

        assertThat(shorter.divergence().orElseThrow().after()).hasSize(2);
        assertThat(Choice.workers(shorter.schedule())).containsExactly(0, 0, 1, 1, 1);
    }

    @Test
    void aDetourThatWasTakenBeforeIsNotNew() {
        Prefix found = Searches.full(LOST_UPDATE).get(0).order.played();
        Program other = Program.of("r0 c", "r0 w0 c");
        Frontier frontier = Frontier.everyOrder(2);

        assertThat(frontier.played(new MemoryExecution(other, found, null).order, branch -> true))
                .isTrue();
        assertThat(frontier.played(new MemoryExecution(other, found, null).order, branch -> true))
                .isFalse();
    }

    @Test
    void switchesAreTheChangesOfWorker() {
        assertThat(Interleaving.switches(
                        Stream.of(0, 0, 1, 1, 0).map(Choice::of).toList()))
                .isEqualTo(2);
    }
}
