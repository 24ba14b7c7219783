package dev.lockstep.service.benchmark;

import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.lockstep.core.database.Sql;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.service.database.Preflight;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.sandbox.Sandboxes;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Ten thousand mixed runs, after which the service must hold no more than it did before them. */
@QuarkusTest
class SoakBenchmark {
    private static final int RUNS = 10_000;
    private static final String MISTAKE = "steps: [{T1: {sql: select nothing from nowhere}}, {T1: commit}]";

    private record Held(long threads, long connections, long sandboxes, long heap) {}

    @Inject
    Server server;

    @Inject
    Sandboxes sandboxes;

    @Test
    void threadsConnectionsSandboxesAndHeapComeBack() throws Exception {
        List<String> names = Catalogue.names().stream()
                .filter(name -> !name.endsWith("pause"))
                .toList();
        play(names, 1_000);
        Held before = atRest();
        play(names, RUNS);
        Held after = atRest();
        System.out.printf(
                "%nbefore: %s%nafter %,d runs: %s%nlive heap: %.2fx%n",
                before, RUNS, after, (double) after.heap / before.heap);
        assertThat(after.threads).isLessThanOrEqualTo(before.threads);
        assertThat(after.connections).isLessThanOrEqualTo(before.connections);
        assertThat(after.sandboxes).isEqualTo(before.sandboxes);
        assertThat(after.heap).isLessThan(before.heap * 11 / 10);
    }

    /** Of each hundred: two mistakes, a run over its time limit, an abandoned exploration, and the catalogue. */
    private static void play(List<String> names, int runs) throws Exception {
        ExecutorService clients = Executors.newFixedThreadPool(3);
        List<Callable<Integer>> tasks = IntStream.range(0, runs)
                .<Callable<Integer>>mapToObj(i -> () -> switch (i % 100) {
                    case 0, 50 -> expect(400, Map.of("scenario", MISTAKE));
                    case 25 ->
                        expect(
                                400,
                                Map.of(
                                        "scenario",
                                        "steps: [{T1: {sql: " + slowSql() + "}}, {T1: commit}]",
                                        "timeLimit",
                                        "100ms"));
                    case 75 -> abandonExploration();
                    default ->
                        expect(
                                200,
                                Map.of(
                                        "scenario",
                                        names.get(i % names.size()),
                                        "settings",
                                        Map.of(
                                                "isolation",
                                                List.of(Isolation.values()).get(i / names.size() % 4))));
                })
                .toList();
        for (Future<Integer> run : clients.invokeAll(tasks, 30, TimeUnit.MINUTES)) {
            run.get();
        }
        clients.shutdown();
    }

    private static String slowSql() {
        return System.getProperty("quarkus.datasource.db-kind", "").isEmpty()
                ? "select sleep(20)"
                : "select pg_sleep(20)";
    }

    private static int expect(int status, Object request) throws IOException {
        HttpURLConnection connection = Api.open("/api/runs", request);
        try (InputStream body =
                connection.getResponseCode() == 200 ? connection.getInputStream() : connection.getErrorStream()) {
            assertThat(connection.getResponseCode())
                    .as(request + new String(body.readAllBytes(), UTF_8))
                    .isEqualTo(status);
        }
        return status;
    }

    private static int abandonExploration() throws IOException {
        HttpURLConnection connection = Api.open("/api/explorations", Map.of("scenario", "on-call", "sample", 100_000));
        assertThat(connection.getInputStream().read()).isEqualTo('{');
        connection.disconnect();
        return 0;
    }

    /** With every sandbox made and as large as it gets, so that both counts are taken in the same state. */
    private Held atRest() {
        await().until(() ->
                given().accept("text/plain").get("/q/metrics").asString().contains("lockstep_sandboxes_busy 0"));
        fill(sandboxes.size());
        boolean mariaDb = server.info().environment().product() == Database.MARIADB;
        String sessions = mariaDb
                ? "select id from information_schema.processlist where user = 'lockstep_scenarios'"
                : "select pid from pg_stat_activity where usename = 'lockstep_scenarios'";
        return new Held(
                Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> thread.getName().matches("lockstep-(?!explorer).*"))
                        .count(),
                server.ask(connection -> Sql.rows(connection, sessions).size()),
                server.ask(connection -> server.dialect().schemas().comments(connection).keySet().stream()
                        .filter(name -> name.startsWith(Preflight.SANDBOX_PREFIX))
                        .count()),
                Rounds.liveHeap());
    }

    @Inject
    Engine engine;

    private int fill(int count) {
        Plan plan = engine.plan(
                ScenarioReader.read(Catalogue.get("versionless-dirty").text(), ""), Settings.UNSET, null, () -> false);
        return count == 0
                ? 0
                : engine.withRunner(
                        plan, runner -> runner.playAsWritten(true).steps().size() + fill(count - 1));
    }
}
