package dev.lockstep.service.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Schedule;
import dev.lockstep.service.verify.ScenarioVerifier;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Exploration beside a plain JDBC loop and PostgreSQL's isolationtester. It prints ratios, and asserts only on counts. */
@QuarkusTest
@TestMethodOrder(MethodOrderer.MethodName.class)
class ExplorationBenchmark {
    private static final Map<String, String> READ_COMMITTED = Map.of("isolation", "read-committed");
    private static final String ONE_WAIT = """
            schema: ["create table doctor (id int primary key, on_call int not null)"]
            given: [{sql: "insert into doctor values (1, 1), (2, 1)"}]
            steps:
              - T1: {sql: select on_call from doctor where id = 2}
              - T2: {sql: select on_call from doctor where id = 2}
              - T1: {sql: update doctor set on_call = on_call + 1 where id = 1}
              - T2: {sql: update doctor set on_call = on_call + 2 where id = 1}
              - T1: commit
              - T2: commit
            """;

    @Inject
    Server server;

    @Inject
    Engine engine;

    private static long explore(String scenario, int times, Consumer<JsonNode> progress) throws IOException {
        long orders = 0;
        for (int i = 0; i < times; i++) {
            orders += Api.post(
                            "/api/explorations",
                            Map.of("scenario", scenario, "settings", READ_COMMITTED, "everyOrder", true),
                            progress)
                    .get("interleavings")
                    .asLong();
        }
        return orders;
    }

    private static <T> List<T> times(int count, List<T> list) {
        return Collections.nCopies(count, list).stream().flatMap(List::stream).toList();
    }

    @Test
    void a_timePerOrder() throws Exception {
        Optional<Path> tester = SqlOrders.isolationTester(server);
        try (SqlOrders plain =
                new SqlOrders(ScenarioReader.read(Catalogue.get("on-call").text(), ""), server.asService())) {
            List<List<Integer>> orders = times(10, plain.all());
            Rounds rounds = new Rounds()
                    .add("explore", () -> explore("on-call", 10, line -> {}))
                    .add("jdbc", () -> plain.withJdbc(orders));
            tester.ifPresent(program -> rounds.add("tester", () -> plain.withIsolationTester(program, orders, 0)));
            rounds.run(20, 9);
            System.out.printf(
                    "%n%s%non-call: explore %.2f ms an order, JDBC loop %.2f ms: %s%n",
                    server.info().environment().describe(),
                    rounds.millis("explore"),
                    rounds.millis("jdbc"),
                    rounds.ratio("explore", "jdbc"));
            tester.ifPresent(program -> System.out.printf(
                    "on-call: isolationtester %.2f ms an order: %s%n",
                    rounds.millis("tester"), rounds.ratio("explore", "tester")));
        }
    }

    /** An exploration always has orders with no wait too, so this plays and judges just those with one, in one sandbox. */
    @Test
    void b_timePerOrderWithAWait() throws Exception {
        Optional<Path> tester = SqlOrders.isolationTester(server);
        if (tester.isEmpty()) {
            System.out.println(
                    "No comparison with isolationtester: it needs PostgreSQL, and Debian's postgresql package.");
            return;
        }
        Scenario scenario = ScenarioReader.read(ONE_WAIT, "one-wait");
        Plan plan = engine.plan(scenario, new Settings(Isolation.READ_COMMITTED, null, null, null), null, () -> false);
        try (SqlOrders plain = new SqlOrders(scenario, server.asService())) {
            // Both updates come before the commits, and the first to update is the first to commit.
            List<List<Integer>> orders = times(
                    20,
                    plain.all().stream()
                            .filter(order -> order.subList(4, 6)
                                    .equals(order.indexOf(2) < order.indexOf(3) ? List.of(4, 5) : List.of(5, 4)))
                            .toList());
            Rounds rounds = new Rounds()
                    .add(
                            "engine",
                            () -> engine.withRunner(plan, runner -> {
                                ScenarioVerifier verifier = new ScenarioVerifier();
                                orders.forEach(order -> assertThat(
                                                verifier.verify(runner, runner.play(Schedule.fixed(plan, order)))
                                                        .play()
                                                        .anyWaited())
                                        .isTrue());
                                return orders.size();
                            }))
                    .add("tester", () -> plain.withIsolationTester(tester.get(), orders, orders.size()))
                    .run(3, 7);
            System.out.printf(
                    "one wait: Lockstep %.2f ms an order, isolationtester %.2f ms: %s%n",
                    rounds.millis("engine"), rounds.millis("tester"), rounds.ratio("engine", "tester"));
        }
    }

    @Test
    void c_tenTimesTheOrders() throws Exception {
        Map<Integer, Long> heap = new TreeMap<>();
        Rounds rounds = new Rounds();
        for (int readsOfT3 : List.of(0, 2)) {
            rounds.add("reads " + readsOfT3, () -> {
                AtomicBoolean measured = new AtomicBoolean();
                long orders = explore(threeTransactions(readsOfT3), 1, line -> {
                    if (line.at("/progress/fraction").asDouble() > 0.8 && !measured.getAndSet(true)) {
                        heap.put(readsOfT3, Rounds.liveHeap());
                    }
                });
                assertThat(orders).isEqualTo(readsOfT3 == 0 ? 3_150 : 34_650);
                return orders;
            });
        }
        rounds.run(0, 1);
        System.out.printf(
                "3,150 orders: %.2f ms each; 34,650 orders: %.2f ms each: %.2fx%n",
                rounds.millis("reads 0"),
                rounds.millis("reads 2"),
                rounds.millis("reads 2") / rounds.millis("reads 0"));
        System.out.printf(
                "live heap near the end: %.1f MB and %.1f MB: %.2fx%n",
                heap.get(0) / 1e6, heap.get(2) / 1e6, (double) heap.get(2) / heap.get(0));
    }

    /** Twelve steps with two reads in T3, and ten without. */
    private static String threeTransactions(int readsOfT3) {
        StringBuilder yaml = new StringBuilder("""
                schema: ["create table doctor (id int primary key, on_call int not null)"]
                given: [{sql: "insert into doctor values (1, 1), (2, 1), (3, 1)"}]
                steps:
                """);
        for (int unit = 1; unit <= 3; unit++) {
            for (int read = 1; read <= (unit == 3 ? readsOfT3 : 2); read++) {
                yaml.append("  - T%d: {sql: select on_call from doctor where id = %d}\n"
                        .formatted(unit, (unit + read - 1) % 3 + 1));
            }
            yaml.append(
                    "  - T%d: {sql: update doctor set on_call = 0 where id = %<d}\n  - T%<d: commit\n".formatted(unit));
        }
        return yaml.toString();
    }

    @Test
    void d_matrix() throws Exception {
        List<Settings> cells =
                SettingsGrid.everyLevel(List.of(Versioning.values())).cells();
        Rounds rounds = new Rounds()
                .add("matrix", () -> {
                    for (Settings cell : cells) {
                        assertThat(Api.post("/api/runs", Map.of("scenario", "lost-update", "settings", cell))
                                        .has("verdict"))
                                .isTrue();
                    }
                    return 1;
                })
                .run(10, 9);
        System.out.printf(
                "matrix lost-update: %.0f ms for 16 runs, 1/%.0f of the classic 96 s%n",
                rounds.millis("matrix"), 96_000 / rounds.millis("matrix"));
    }
}
