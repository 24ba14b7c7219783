package dev.lockstep.core.verify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SerializabilityVerifierTest {
    /** Workers that each add one to a counter and return what they made of it. */
    private static class Counter implements SerializabilityVerifier.Subject<List<Integer>> {
        final Set<List<Integer>> tried = new HashSet<>();
        final List<Integer> returned;

        Counter(Integer... returned) {
            this.returned = List.of(returned);
        }

        @Override
        public Optional<List<Integer>> difference(List<Integer> order) {
            tried.add(order);
            return Optional.of(order)
                    .filter(each -> IntStream.range(0, order.size())
                            .anyMatch(turn -> returned.get(order.get(turn)) != turn + 1));
        }

        @Override
        public void calibrate(List<Integer> order) {}

        @Override
        public Observations rowsAfter(List<Integer> beginning) {
            return new Observations(
                    List.of(new Observations.Fact(new Source.Stored("counter"), Value.of(beginning.size()), false)),
                    Set.of(),
                    Instant.EPOCH,
                    Instant.EPOCH);
        }

        SerializabilityVerifier.Result<List<Integer>> verify() {
            return SerializabilityVerifier.verify(
                    IntStream.range(0, returned.size()).boxed().toList(), this);
        }
    }

    @Test
    void theOrderInWhichTheWorkersEndedIsTriedFirst() {
        Counter counter = new Counter(2, 1);

        assertThat(SerializabilityVerifier.verify(List.of(1, 0), counter).match())
                .hasValue(List.of(1, 0));
        assertThat(counter.tried).hasSize(1);
    }

    @Test
    void anyOtherOrderCanExplainAnExecution() {
        assertThat(new Counter(3, 5, 1, 4, 2).verify().match()).hasValue(List.of(2, 4, 0, 3, 1));
    }

    @Test
    void aLostUpdateOfFewWorkersIsRefutedByEveryOrder() {
        SerializabilityVerifier.Result<List<Integer>> result = new Counter(1, 1, 2).verify();

        assertThat(result.match()).isEmpty();
        assertThat(result.exhaustive()).isTrue();
        assertThat(result.refutations()).hasSize(6).doesNotHaveDuplicates();
    }

    @Test
    void beginningsThatLeaveTheSameRowsAreFollowedOnce() {
        Counter onlyTheEndDiffers = new Counter(1, 1, 1, 1, 1, 1, 1, 1) {
            @Override
            public Optional<List<Integer>> difference(List<Integer> order) {
                return super.difference(order).filter(whole -> whole.size() == 8);
            }
        };

        SerializabilityVerifier.Result<List<Integer>> result = onlyTheEndDiffers.verify();

        assertThat(result.match()).isEmpty();
        assertThat(result.exhaustive()).isFalse();
        assertThat(onlyTheEndDiffers.tried).hasSizeLessThanOrEqualTo(8 * 128);
    }

    @Test
    void aDifferenceThatCalibrationExplainsIsNone() {
        Counter generated = new Counter(1, 1) {
            private boolean learnt;

            @Override
            public void calibrate(List<Integer> order) {
                learnt |= order.equals(List.of(1, 0));
            }

            @Override
            public Optional<List<Integer>> difference(List<Integer> order) {
                return super.difference(order).filter(found -> !learnt);
            }
        };

        assertThat(generated.verify().match()).hasValue(List.of(1, 0));
    }
}
