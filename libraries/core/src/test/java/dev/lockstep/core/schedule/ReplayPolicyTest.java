package dev.lockstep.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ReplayPolicyTest {
    private static final Duration DELAY = Duration.ofMillis(10);
    private static final ReplayPolicy.Chance EARLY_VICTIM = new ReplayPolicy.Chance(true, false, Optional.empty());

    private final ReplayPolicy policy = new ReplayPolicy();

    @Test
    void anExecutionInWhichChanceHadNoSayStands() {
        assertThat(policy.again(new ReplayPolicy.Chance(false, false, Optional.empty()), DELAY))
                .isFalse();
        assertThat(policy.dwell()).isZero();
    }

    @Test
    void anEarlyVictimIsTriedAgainWithALongerDwellEachTimeButNotForEver() {
        List<Duration> dwells = new ArrayList<>();
        while (policy.again(EARLY_VICTIM, DELAY)) {
            dwells.add(policy.dwell());
        }

        assertThat(dwells).hasSize(4).isSorted().doesNotHaveDuplicates().allMatch(dwell -> dwell.compareTo(DELAY) > 0);
    }

    @Test
    void withNoDelayToWaitOutAnyVictimIsAccepted() {
        assertThat(policy.again(EARLY_VICTIM, Duration.ZERO)).isFalse();
    }

    @Test
    void aDeadlockWhoseReportWasLostIsTriedAgainAtOnce() {
        assertThat(policy.again(new ReplayPolicy.Chance(false, true, Optional.empty()), DELAY))
                .isTrue();
        assertThat(policy.dwell()).isZero();
    }

    @Test
    void whatTakesMoreThanASecondGetsOneMoreTryAtFittingIntoOne() {
        ReplayPolicy.Chance slow = new ReplayPolicy.Chance(false, false, Optional.of(Duration.ofSeconds(2)));

        assertThat(policy.again(slow, DELAY)).isTrue();
        assertThat(policy.again(slow, DELAY)).isFalse();
    }
}
