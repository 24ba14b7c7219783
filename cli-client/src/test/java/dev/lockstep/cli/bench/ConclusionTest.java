package dev.lockstep.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.settings.Settings;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ConclusionTest {
    private static Measurement measured(String name, long lost, Double... rounds) {
        double mean =
                Stream.of(rounds).mapToDouble(Double::doubleValue).average().orElseThrow();
        return new Measurement(name, Settings.UNSET, 4, 1, 100, mean, List.of(rounds), 0, 0, 0, 0, 0, 0, lost);
    }

    @Test
    void theWinnerLostNothingAndWasAheadInEveryRound() {
        assertThat(Conclusion.of(List.of(
                        measured("none", 0, 9.0, 9.0),
                        measured("optimistic", 1, 8.0, 8.0),
                        measured("atomic", 0, 5.0, 4.0),
                        measured("pessimistic", 0, 4.5, 3.0))))
                .isEqualTo("The fastest strategy that lost nothing is atomic.");
    }

    @Test
    void aLeadThatChangesHandsIsNoResult() {
        assertThat(Conclusion.of(List.of(measured("atomic", 0, 5.0, 3.0), measured("pessimistic", 0, 4.0, 3.5))))
                .isEqualTo("This run cannot tell atomic and pessimistic apart.");
    }
}
