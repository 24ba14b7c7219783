package dev.lockstep.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.conflict.Effect;
import dev.lockstep.core.conflict.EffectLog;
import java.math.BigInteger;
import java.util.List;
import org.junit.jupiter.api.Test;

class HappensBeforeTest {
    /** The execution of a program that makes these moves, with its effects. */
    private static Interleaving order(Program program, Integer... workers) {
        return Searches.all(program, Frontier.everyOrder(2), MemoryExecution.assumptions()).stream()
                .map(execution -> execution.order)
                .filter(order -> Choice.workers(order.schedule()).equals(List.of(workers)))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void workersThatShareNothingAreOneClassOfAllTheirMerges() {
        List<MemoryExecution> reduced = Searches.reduced(Program.of("w0 r0 c", "w1 r1 c", "w2 c"));

        assertThat(reduced).hasSize(1);
        assertThat(reduced.get(0).order.covers()).isEqualTo(560).isEqualTo(HappensBefore.merges(new int[] {3, 3, 2}));
    }

    @Test
    void aReadRacesWithTheCommitOfAWriteAndNotWithTheWrite() {
        HappensBefore happensBefore =
                order(Program.of("w0 c", "r0 c"), 0, 0, 1, 1).happensBefore();

        assertThat(happensBefore.isRaced(0)).isFalse();
        assertThat(happensBefore.isRaced(1)).isTrue();
        assertThat(happensBefore.size()).isEqualTo(BigInteger.ONE);
    }

    @Test
    void theSimplestOrderOfAClassHasNoNeedlessSwitch() {
        HappensBefore happensBefore =
                order(Program.of("r1 w0 c", "r2 r0 c"), 0, 1, 0, 1, 0, 1).happensBefore();

        assertThat(Choice.workers(happensBefore.simplest())).containsExactly(1, 1, 1, 0, 0, 0);
    }

    @Test
    void aMoveHasTheSameHistoryWhereItHasMetTheSameRows() {
        Program program = Program.of("w0 c", "r0 c");

        assertThat(order(program, 0, 1, 0, 1).happensBefore().history(1))
                .isEqualTo(order(program, 1, 1, 0, 0).happensBefore().history(0))
                .isNotEqualTo(order(program, 0, 0, 1, 1).happensBefore().history(2));
    }

    @Test
    void theMovesOfTwoWorkersNeverShareAHistory() {
        Effect alone = new Effect();
        Effect unknown = unknownEffect();
        HappensBefore one =
                new HappensBefore(List.of(Choice.of(0), Choice.of(0), Choice.of(1)), List.of(alone, unknown, alone));
        HappensBefore other =
                new HappensBefore(List.of(Choice.of(1), Choice.of(0), Choice.of(0)), List.of(alone, alone, unknown));

        assertThat(one.history(2)).isNotEqualTo(other.history(2));
    }

    private static Effect unknownEffect() {
        EffectLog log = new EffectLog(MemoryExecution.assumptions());
        log.unknown();
        return log.end();
    }
}
