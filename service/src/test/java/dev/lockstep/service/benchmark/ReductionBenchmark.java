package dev.lockstep.service.benchmark;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.explore.LookUps;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** The time for a whole answer when equivalent orders are skipped, and the cost of a reset. It asserts only on counts. */
@QuarkusTest
@TestMethodOrder(MethodOrderer.MethodName.class)
class ReductionBenchmark {

    private static final String RESET = """
            schema: ["create table job (id serial primary key, v int not null, note int)", "create index by_v on job (v)"]
            given: [{sql: "insert into job (v) values (1), (5)"}]
            steps:
            """
            + Stream.of("T1", "T2")
                    .map(unit -> "- %1$s: {sql: select count(*) from job}\n"
                                    .repeat(3)
                                    .formatted(unit)
                            + "- %1$s: {sql: WRITE}\n- %1$s: commit\n".formatted(unit))
                    .collect(joining());

    @Inject
    Server server;

    private static JsonNode explore(String scenario, String isolation, boolean everyOrder) throws IOException {
        return Api.post(
                "/api/explorations",
                Map.of("scenario", scenario, "settings", Map.of("isolation", isolation), "everyOrder", everyOrder));
    }

    private static String onCall(int lookUps) {
        String text = Catalogue.get("on-call").text().replaceFirst("(?s)expect:.*", "");
        if (lookUps == 0) {
            return text;
        }
        String steps = IntStream.range(0, 2 * lookUps)
                .mapToObj(i -> "  - T%d: {sql: select name from ward where id = %d}\n".formatted(i % 2 + 1, i / 2 + 1))
                .collect(joining());
        return text.replace("given:\n", "  - create table ward (id int primary key, name varchar(20))\ngiven:\n")
                .replace("steps:\n", "  - sql: insert into ward values (1, 'a'), (2, 'b'), (3, 'c')\nsteps:\n" + steps);
    }

    @Test
    void a_theWholeAnswer() throws Exception {
        Optional<Path> tester = SqlOrders.isolationTester(server);
        if (tester.isEmpty()) {
            System.out.println(
                    "No comparison with isolationtester: it needs PostgreSQL, and Debian's postgresql package.");
            return;
        }
        for (int lookUps : List.of(0, 3)) {
            String scenario = onCall(lookUps);
            try (SqlOrders plain = new SqlOrders(ScenarioReader.read(scenario, ""), server.asService())) {
                List<List<Integer>> orders = plain.all();
                Rounds.Contender explore = () -> {
                    assertThat(explore(scenario, "read-committed", false)
                                    .get("interleavings")
                                    .asLong())
                            .isEqualTo(orders.size());
                    return 1;
                };
                // The first requests of a service, the next ones, and those after the JIT has settled.
                int done = 0;
                for (int requests : lookUps == 0 ? List.of(15, 75, 31) : List.of(5)) {
                    Rounds rounds = new Rounds()
                            .add("explore", explore)
                            .add("tester", () -> plain.withIsolationTester(tester.get(), orders, 0) / orders.size())
                            .run(0, requests);
                    System.out.printf(
                            "on-call with %d look-ups, %d orders, requests %d to %d: explore %.0f ms, isolationtester %.0f ms: %s%n",
                            lookUps,
                            orders.size(),
                            done + 1,
                            done += requests,
                            rounds.millis("explore"),
                            rounds.millis("tester"),
                            rounds.ratio("explore", "tester"));
                }
                System.out.println("  played: "
                        + explore(scenario, "read-committed", false).get("played"));
            }
        }
    }

    @Test
    void b_realSizes() throws Exception {
        for (int[] size : new int[][] {{2, 20}, {3, 5}, {4, 5}}) {
            for (String isolation : List.of("read-committed", "repeatable-read")) {
                long start = System.nanoTime();
                JsonNode found = explore(LookUps.scenario(size[0], size[1]), isolation, false);
                long millis = (System.nanoTime() - start) / 1_000_000;
                assertThat(found.get("complete").asBoolean()).isTrue();
                System.out.printf(
                        "%d transactions with %d look-ups, %s: %s orders, %s played, %d ms; live heap after it %.1f MB%n",
                        size[0],
                        size[1],
                        isolation,
                        found.get("interleavings"),
                        found.get("played"),
                        millis,
                        Rounds.liveHeap() / 1e6);
            }
        }
    }

    @Test
    void c_theReset() throws Exception {
        Rounds rounds = new Rounds();
        Map.of(
                        "insert", RESET.replace("WRITE", "insert into job (v) values (3)"),
                        "read",
                                RESET.replace("WRITE", "select 1")
                                        .replace("serial", "int")
                                        .replace("(v) values (1), (5)", "(id, v) values (1, 1), (2, 5)"))
                .forEach((name, scenario) -> rounds.add(
                        name,
                        () -> explore(scenario, "read-committed", true)
                                .get("played")
                                .asLong()));
        rounds.run(6, 9);
        System.out.printf(
                "an order that inserts rows %.2f ms, one that only reads %.2f ms: %s%n",
                rounds.millis("insert"), rounds.millis("read"), rounds.ratio("insert", "read"));
    }
}
