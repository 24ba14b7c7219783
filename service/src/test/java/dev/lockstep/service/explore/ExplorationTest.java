package dev.lockstep.service.explore;

import static dev.lockstep.service.run.RunApi.assertMistake;
import static dev.lockstep.service.run.RunApi.parse;
import static dev.lockstep.service.run.RunApi.post;
import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.lockstep.result.Advice;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.StepResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.run.RunApi;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@QuarkusTest
@Tag("slow")
class ExplorationTest {
    private static final String HUGE = "steps:\n"
            + Stream.of("T1", "T2", "T3")
                    .map(tx -> ("- " + tx + ": {sql: select 1}\n").repeat(6) + "- " + tx + ": commit\n")
                    .collect(joining());

    private static Exploration explore(Map<String, ?> request) {
        return parse(post("/api/explorations", request), Exploration.class);
    }

    @ParameterizedTest
    @CsvSource({"read-uncommitted, 70, 36", "read-committed, 70, 60", "repeatable-read, 70, 68", "serializable, 42, 0"})
    void onCallHasTheMeasuredNumbersOfOrders(String isolation, long possible, long anomalous) {
        Exploration found = explore(Map.of("scenario", "on-call", "settings", Map.of("isolation", isolation)));
        assertThat(List.of(found.interleavings(), found.anomalies())).containsExactly(possible, anomalous);
        assertThat(found.complete()).isTrue();
        assertThat(found.outcomes().stream().mapToLong(Exploration.Group::count).sum())
                .isEqualTo(possible);
        assertThat(found.witness() == null).isEqualTo(anomalous == 0);
    }

    @Test
    void theWitnessHasTheFewestSwitchesAndItsFileReproducesIt() {
        Exploration found =
                explore(Map.of("scenario", "lost-update", "settings", Map.of("isolation", "read-committed")));
        assertThat(found.witness().steps()).map(StepResult::tx).containsExactly("T1", "T2", "T2", "T2", "T1", "T1");
        assertThat(RunApi.run(found.witnessScenario())).isEqualTo(found.witness());
    }

    @Test
    void sandboxesThatTruncateTheirTablesAtTheSameTimeDoNotFailEachOther() {
        Exploration found = explore(Map.of(
                "scenario", "lock-then-insert", "sample", 300, "settings", Map.of("isolation", "read-committed")));
        assertThat(List.of(found.interleavings(), found.failed())).containsExactly(20L, 0L);
    }

    @Test
    void outcomesThatDifferOnlyInGeneratedIdsAreOne() {
        Exploration found = explore(Map.of("scenario", "late-commit-poller"));
        assertThat(found.outcomes()).map(Exploration.Group::count).containsExactly(370L, 21L, 21L, 4L, 4L);
    }

    @Test
    void failuresAreCountedByKind() {
        Exploration found = explore(Map.of("scenario", "lost-update", "settings", Map.of("versioning", "int")));
        assertThat(found.failures()).isEqualTo(Map.of("stale-version", 12L));
    }

    @Test
    void aRowThatAnotherOrderRemovesFirstFailsThatTransactionOnly() {
        Exploration found = explore(Map.of("scenario", "write-removed"));
        assertThat(found.failures()).containsEntry("other", 1L);
    }

    @Test
    void aWitnessInWhichARowWasNotFoundStillRunsAsAFile() {
        Exploration found = explore(Map.of("settings", Map.of("isolation", "read-committed"), "scenario", """
                given: [{Item: {id: 1}}]
                steps:
                - T1: flush
                - T2: {find: Item, id: 1, as: b}
                - T2: {persist: Item, values: {data: new}}
                - T2: {add: {b.amount: 2}}
                - T2: commit
                - T3: {find: Item, id: 1, as: a}
                - T3: {add: {a.amount: 1}}
                - T3: commit
                - T1: {find: Item, id: 2, as: c}
                - T1: {add: {c.amount: 1}}
                - T1: commit
                """));
        assertThat(found.witnessScenario()).contains("T1: rollback");
        assertThat(RunApi.run(found.witnessScenario()).verdict()).isEqualTo(Verdict.ANOMALY);
    }

    @Test
    void everyTransactionOfAnExplorationMustEnd() {
        assertMistake(
                post("/api/explorations", Map.of("scenario", "steps: [{T1: flush}]", "allowOpen", true)),
                1,
                "never ends");
    }

    @Test
    void aSampleIsRepeatableAndNeverComplete() {

        Map<String, Object> sample = Map.of(
                "scenario", "on-call", "sample", 30, "seed", 5, "settings", Map.of("isolation", "read-uncommitted"));
        Exploration found = explore(sample);
        assertThat(found).isEqualTo(explore(sample));
        assertThat(found.complete()).isFalse();
        assertThat(found.interleavings()).isBetween(10L, 30L);
    }

    @Test
    void aDroppedConnectionStopsTheWorkAndRunsAreServedMeanwhile() throws IOException {
        byte[] body = RunApi.JSON.writeValueAsBytes(Map.of("scenario", HUGE, "sample", 200_000));
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
            String head =
                    "POST /api/explorations HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: "
                            + body.length + "\r\n\r\n";
            socket.getOutputStream().write(head.getBytes(UTF_8));
            socket.getOutputStream().write(body);
            assertThat(new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))
                            .lines()
                            .anyMatch(line -> line.contains("progress")))
                    .isTrue();
            assertThat(RunApi.run("lost-update").verdict()).isEqualTo(Verdict.ANOMALY);
            assertThat(idle()).isFalse();
        }
        await().until(ExplorationTest::idle);
    }

    private static boolean idle() {
        return given().accept("text/plain").get("/q/metrics").asString().contains("lockstep_sandboxes_busy 0");
    }

    @Test
    void adviceForALostUpdatePutsALockFirstThenAVersionAndRejectsRepeatableReadAlone() {
        Advice advice = parse(post("/api/advice", Map.of("scenario", "lost-update")), Advice.class);
        assertThat(advice.safe().get(0).settings().lockMode()).isEqualTo(LockMode.PESSIMISTIC_WRITE);
        assertThat(advice.safe()).map(safe -> safe.failed() > 0).isSorted();
        Advice.Safe first = advice.safe().stream()
                .filter(safe -> safe.failed() > 0)
                .findFirst()
                .orElseThrow();
        assertThat(first.redundant()).isFalse();
        assertThat(first.settings())
                .isEqualTo(new Settings(Isolation.REPEATABLE_READ, Versioning.INT, false, LockMode.NONE));
        assertThat(first.alsoSafeAt()).contains(Isolation.READ_COMMITTED);
        assertThat(first.code()).containsExactly("@Version int version;");
        // Of the 14 possible orders of a SELECT, an UPDATE and a COMMIT each, two are serial.
        assertThat(first.failed()).isEqualTo(12);
        assertThat(advice.safe())
                .filteredOn(safe -> safe.settings()
                        .equals(new Settings(
                                Isolation.READ_COMMITTED, Versioning.NONE, false, LockMode.PESSIMISTIC_WRITE)))
                .singleElement()
                .satisfies(
                        safe -> assertThat(List.of(safe.waits(), safe.failed())).containsExactly(4L, 0L));
        assertThat(advice.unsafe())
                .map(Advice.Unsafe::settings)
                .contains(new Settings(Isolation.REPEATABLE_READ, Versioning.NONE, false, LockMode.NONE));
        assertThat(advice.safe())
                .noneMatch(safe -> safe.settings().versioning() == Versioning.NONE
                        && safe.settings().lockMode().needsVersion());
    }

    @Test
    void adviceOnPlainSqlVariesTheLevelAlone() {
        Advice advice = parse(post("/api/advice", Map.of("scenario", "on-call")), Advice.class);
        assertThat(advice.safe()).map(safe -> safe.settings().isolation()).containsExactly(Isolation.SERIALIZABLE);
        assertThat(advice.unsafe()).hasSize(3);
    }
}
