package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A failing race with its trials and without, in turns. */
class TrialsBenchmark {
    private static final int ROUNDS = 15;

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void besideTheRaceAlone(Server server) {
        try (Db db = Db.shop(server, 10)) {
            db.execute("create table person (id IDENTITY, email varchar(50))");
            compare(server + ", a lost update", () -> db.twice(db::buy));
            compare(
                    server + ", check then insert",
                    () -> db.twice(
                            () -> db.inTransaction(() -> db.number("select count(*) from person where email = 'a'") == 0
                                    && db.jdbc.update("insert into person (email) values ('a')") > 0)));
            db.execute("update product set stock = 1");
            compare(server + ", an oversell", () -> db.twice(db::buy));
        }
    }

    private static void compare(String what, Supplier<Race> race) {
        double[] ratios = new double[ROUNDS];
        double[] times = new double[ROUNDS];
        for (int round = -5; round < ROUNDS; round++) {
            double without = millis(race.get(), false);
            times[Math.max(0, round)] = millis(race.get(), true);
            ratios[Math.max(0, round)] = times[Math.max(0, round)] / without;
        }
        Arrays.sort(ratios);
        Arrays.sort(times);
        System.out.printf(
                Locale.ROOT,
                "%s: %.0f ms with trials, %.2f times the time without (%.2f to %.2f)%n",
                what,
                times[ROUNDS / 2],
                ratios[ROUNDS / 2],
                ratios[0],
                ratios[ROUNDS - 1]);
    }

    private static double millis(Race race, boolean trials) {
        System.setProperty("lockstep.trials", String.valueOf(trials));
        long start = System.nanoTime();
        Report report = race.explore();
        double millis = (System.nanoTime() - start) / 1e6;
        assertThat(report.toString().split("Tried: ", -1)).hasSize(trials ? 3 : 1);
        return millis;
    }
}
