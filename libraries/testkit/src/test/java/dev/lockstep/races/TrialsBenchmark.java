package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A failing test with its trials and without, in turns. It makes its database, races, and drops the database. */
class TrialsBenchmark {
    private static final int ROUNDS = 9;

    private record Times(double test, double race) {}

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void besideTheRaceAlone(Server server) {
        compare(server, "a lost update", 10, db -> db.twice(db::buy));
        compare(server, "an oversell", 1, db -> db.twice(db::buy));
        compare(
                server,
                "check, then insert",
                0,
                db -> db.twice(
                        () -> db.inTransaction(() -> db.number("select count(*) from person where email = 'a'") == 0
                                && db.jdbc.update("insert into person (email) values ('a')") > 0)));
    }

    private static void compare(Server server, String what, int stock, Function<Db, Race> race) {
        double[] ofTest = new double[ROUNDS];
        double[] ofRace = new double[ROUNDS];
        double[] added = new double[ROUNDS];
        for (int round = -2; round < ROUNDS; round++) {
            Times without = test(server, stock, race, false);
            Times with = test(server, stock, race, true);
            ofTest[Math.max(0, round)] = with.test / without.test;
            ofRace[Math.max(0, round)] = with.race / without.race;
            added[Math.max(0, round)] = with.race - without.race;
        }
        Stream.of(ofTest, ofRace, added).forEach(Arrays::sort);
        System.out.printf(
                Locale.ROOT,
                "%s, %s: trials add %.0f ms. The test takes %.2f times as long (%.2f to %.2f), and its race alone %.2f%n",
                server,
                what,
                added[ROUNDS / 2],
                ofTest[ROUNDS / 2],
                ofTest[0],
                ofTest[ROUNDS - 1],
                ofRace[ROUNDS / 2]);
    }

    private static Times test(Server server, int stock, Function<Db, Race> race, boolean trials) {
        System.setProperty("lockstep.trials", String.valueOf(trials));
        long start = System.nanoTime();
        long racing;
        try (Db db = Db.shop(server, stock)) {
            db.execute("create table person (id IDENTITY, email varchar(50))");
            long before = System.nanoTime();
            Report report = race.apply(db).explore();
            racing = System.nanoTime() - before;
            assertThat(report.toString().split("Tried: ", -1)).hasSize(trials ? 3 : 1);
        }
        return new Times((System.nanoTime() - start) / 1e6, racing / 1e6);
    }
}
