package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DataAccessException;

/** On random calls under auto-commit, a search that skips meets what one of every order meets. {@code -Dcalls} asks for more pairs. */
@Tag("slow")
class SkippingPropertyTest {
    private static final int PAIRS = Integer.getInteger("calls", 4);
    private static final List<String> FORMS = List.of(
            "insert into cell values (KEY, 1)",
            "insert into cell values (OWN, 1)",
            "update cell set n = n * 2 + OWN where id = KEY",
            "update cell set n = n + 1 where id = OWN",
            "delete from cell where id = KEY",
            "select n from cell where id = KEY",
            "select n from cell order by id",
            "insert into cell select OWN, count(*) from cell",
            "select id from cell where id = KEY for update skip locked");

    private static List<String> call(Random random, int own, int length) {
        return Stream.generate(() -> FORMS.get(random.nextInt(FORMS.size()))
                        .replace("OWN", "" + own)
                        .replace("KEY", "" + (1 + random.nextInt(4))))
                .limit(length)
                .toList();
    }

    private static String send(Db db, String sql) {
        try {
            return String.valueOf(sql.startsWith("select") ? db.jdbc.queryForList(sql) : db.jdbc.update(sql));
        } catch (DataAccessException e) {
            return e.getClass().getSimpleName();
        }
    }

    /** Nothing is judged, so the search goes to its end. */
    private static Set<String> outcomes(Db db, List<List<String>> calls, boolean everyOrder) {
        Map<Integer, List<String>> seen = new ConcurrentHashMap<>();
        Set<String> outcomes = new HashSet<>();
        Race race = db.race()
                .ignore("cell")
                .timeLimit(Duration.ofMinutes(5))
                .invariant(
                        "looks",
                        () -> outcomes.add(seen + " " + db.jdbc.queryForList("select * from cell order by id")));
        IntStream.of(0, 1)
                .forEach(call -> race.run(
                        "call " + call,
                        () -> seen.put(
                                call,
                                calls.get(call).stream()
                                        .map(sql -> send(db, sql))
                                        .toList())));
        passes(everyOrder ? race.everyOrder() : race);
        return outcomes;
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void theOutcomesAreTheSame(Server server) {
        try (Db db = new Db(
                server, "create table cell (id int primary key, n int)", "insert into cell values (1, 1), (2, 1)")) {
            for (int seed = 0; seed < PAIRS; seed++) {
                Random random = new Random(seed * 0x9E3779B97F4A7C15L);
                List<List<String>> calls = List.of(call(random, 3, 3), call(random, 4, 2));

                assertThat(outcomes(db, calls, false))
                        .as("seed %d: %s", seed, calls)
                        .isEqualTo(outcomes(db, calls, true));
            }
        }
    }
}
