package dev.lockstep.cli.race;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.api.ItemView;
import dev.lockstep.api.Trace;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OverlapTest {
    private static Trace trace(int read, int save, Integer waited, int ended) {
        Function<Integer, String> at =
                millis -> millis == null ? null : Instant.ofEpochMilli(millis).toString();
        return new Trace(
                null,
                null,
                null,
                null,
                null,
                List.of(),
                at.apply(0),
                at.apply(read),
                at.apply(save),
                at.apply(waited),
                at.apply(ended));
    }

    @ParameterizedTest
    @CsvSource({
        "25,   , 60, 75, true",
        "25, 55, 90, 75, true",
        // T2 read too late; T1 was only slow; T1 was not yet known to wait; T2 read first.
        "52,   , 60, 75, false",
        "25,   , 90, 75, false",
        "25, 80, 90, 75, false",
        " 5,   , 60, 75, false"
    })
    void onlyTheIntendedOrderCountsAsAnOverlap(
            int secondRead, Integer firstWaited, int firstEnded, int secondSave, boolean counts) {
        assertThat(Overlap.overlapped(trace(10, 50, firstWaited, firstEnded), trace(secondRead, secondSave, null, 100)))
                .isEqualTo(counts);
    }

    @Test
    void anotherOutcomeThanTheDocumentedOneIsADifference() {
        Documented documented = Documented.outcome(
                Database.MARIADB, new Settings(Isolation.READ_COMMITTED, Versioning.INT, false, null), true);
        TransactionResult committed = new TransactionResult(Outcome.COMMITTED, false, null, null, false);
        assertThat(documented.matches(committed, committed, new ItemView(1L, "second", 0, 1)))
                .isFalse();
    }
}
