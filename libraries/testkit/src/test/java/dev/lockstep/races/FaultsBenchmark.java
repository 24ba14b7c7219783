package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Counts the executions that all faults take, for calls of 20 statements. */
class FaultsBenchmark {
    @ParameterizedTest
    @EnumSource
    void measure(Server server) {
        try (Db db = FaultSkippingTest.shop(server)) {
            Race.Action buy = FaultSkippingTest.buyer(db, 20);
            assertThat(passes(db.race().run("one", buy).faults()).played()).isLessThanOrEqualTo(100);
            assertThat(passes(db.race()
                                    .run("first", buy)
                                    .run("second", buy)
                                    .faults()
                                    .timeLimit(Duration.ofMinutes(10)))
                            .played())
                    .isLessThanOrEqualTo(2_000);
        }
    }
}
