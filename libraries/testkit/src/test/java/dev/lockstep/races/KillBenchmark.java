package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Kills a race after a random one of its messages to the server, and up to two milliseconds later. */
class KillBenchmark {
    private static final int KILLS = Integer.getInteger("kills", 100);

    @ParameterizedTest
    @EnumSource
    void measure(Server server) throws Exception {
        Random random = new Random(server.scheme.hashCode());
        try (Db db = KilledRace.database(server, true);
                HikariDataSource admin = db.plainAdminPool()) {
            Dump dump = new Dump(server, admin);
            List<String> before = KilledRace.content(server, dump);
            int messages = KilledRace.run(admin, text -> false, 0);
            Map<String, Integer> outcomes = new TreeMap<>();
            for (int kill = 0; kill < KILLS; ) {
                AtomicInteger left = new AtomicInteger(1 + random.nextInt(messages));
                KilledRace.run(admin, text -> left.decrementAndGet() == 0, random.nextInt(2_000_000));
                String report = KilledRace.next(db.pool);
                assertThat(KilledRace.content(server, dump)).as(report).isEqualTo(before);
                if (left.get() <= 0) {
                    kill++;
                    outcomes.merge(
                            report.contains("Lockstep put back")
                                    ? "rows put back"
                                    : report.contains("An earlier race") ? "only cleaned up" : "nothing left",
                            1,
                            Integer::sum);
                }
            }
            System.out.println(server + ": the dump is as it was after each of " + KILLS + " kills: " + outcomes);
        }
    }
}
