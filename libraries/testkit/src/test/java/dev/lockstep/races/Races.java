package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.regex.Pattern;

/** What the tests expect of races. */
final class Races {
    private Races() {}

    /** The text of the race's finding, with its lines joined. */
    static String finds(Finding.Kind kind, Race race) {
        Report report = race.explore();
        System.out.println(report);
        assertThat(report.finding().map(Finding::kind)).as(report.toString()).contains(kind);
        assertThat(report.complete()).isFalse();
        return oneLine(report);
    }

    static Report passes(Race race) {
        Report report = race.explore();
        System.out.println(report);
        assertThat(report.finding()).isEmpty();
        assertThat(report.complete()).as(report.toString()).isTrue();
        return report;
    }

    static void refuses(Race race, String... words) {
        Throwable refusal = catchThrowable(race::check);
        System.out.println(refusal);
        assertThat(refusal).isInstanceOf(IllegalStateException.class).hasMessageContainingAll(words);
    }

    static String oneLine(Object report) {
        return report.toString().replaceAll("\\s+", " ");
    }

    /** What a report gives to {@code only}. */
    static String orderOf(Object report) {
        return Pattern.compile("\\.only\\(\"(.*?)\"\\)")
                .matcher(report.toString())
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }
}
