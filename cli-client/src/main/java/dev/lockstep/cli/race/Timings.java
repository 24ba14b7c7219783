package dev.lockstep.cli.race;

import dev.lockstep.settings.InputException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** T1 reads at 0 and writes at {@code hold}; T2 does the same, {@code stagger} later. */
record Timings(Duration hold, Duration stagger) {
    private static final Duration DEFAULT_HOLD = Duration.ofMillis(500);
    private static final Duration LONGEST_HOLD = Duration.ofSeconds(30);

    /** The longest hold after which T1's write can still fall into the second in which its row was made. */
    private static final Duration LONGEST_WITHIN_A_SECOND = Duration.ofMillis(800);

    static Timings of(@Nullable Duration hold, @Nullable Duration stagger) {
        Duration held = hold != null ? hold : stagger != null ? stagger.multipliedBy(2) : DEFAULT_HOLD;
        Duration apart = stagger != null ? stagger : held.dividedBy(2);
        if (held.compareTo(LONGEST_HOLD) > 0 || apart.isZero() || apart.compareTo(held) >= 0) {
            throw new InputException(
                    "for the transactions to overlap, --stagger must be above 0 and below --hold, which can be 30s at most");
        }
        return new Timings(held, apart);
    }

    boolean withinASecond() {
        return hold.compareTo(LONGEST_WITHIN_A_SECOND) <= 0;
    }

    /** Twice as long, with T2 starting halfway. */
    Timings longer(boolean stayWithinASecond) {
        Duration limit = stayWithinASecond ? LONGEST_WITHIN_A_SECOND : LONGEST_HOLD;
        Duration doubled = Collections.max(List.of(hold.multipliedBy(2), Duration.ofMillis(200)));
        return of(Collections.min(List.of(doubled, limit)), null);
    }
}
