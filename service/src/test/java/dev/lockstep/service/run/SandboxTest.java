package dev.lockstep.service.run;

import static dev.lockstep.service.run.RunApi.assertMistake;
import static dev.lockstep.service.run.RunApi.column;
import static dev.lockstep.service.run.RunApi.endings;
import static dev.lockstep.service.run.RunApi.post;
import static dev.lockstep.service.run.RunApi.run;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.lockstep.core.database.Sql;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import dev.lockstep.service.TestDatabase;
import dev.lockstep.service.database.Server;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import io.restassured.response.Response;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.eclipse.microprofile.config.ConfigProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
@Tag("slow")
class SandboxTest {
    private static String sql(String... statements) {
        return Arrays.stream(statements)
                .map(sql -> "  - T1: {sql: \"" + sql + "\"}\n")
                .collect(joining("", "steps:\n", "  - T1: commit\n"));
    }

    private static List<List<String>> sessionsRunning(String marker) throws SQLException {
        try (Connection connection = TestDatabase.connect()) {
            return Sql.rows(
                    connection,
                    "select id from information_schema.processlist where info like '%" + marker
                            + "%' and id <> connection_id()");
        }
    }

    @Test
    void nothingThatAScenarioDoesToItsConnectionReachesTheNext() {
        String look = sql(
                "select connection_id() as id, @x as x, @@innodb_lock_wait_timeout as timeout, @@tx_isolation as level,"
                        + " @@sql_mode as mode, is_free_lock('mine') as free, database() as db",
                "select count(*) as n from ${Item}");
        List<StepResult> before = run(look).steps();
        run(sql(
                "select @x := 1",
                "set innodb_lock_wait_timeout = 1, sql_mode = '', tx_isolation = 'READ-UNCOMMITTED'",
                "create temporary table item_none select 1 as shadow",
                "select get_lock('mine', 0)",
                "use information_schema"));
        assertThat(run(look).steps()).isEqualTo(before);
    }

    @Test
    void noRowTableOrCounterOutlivesItsRun() {
        String insert = "steps: [{T1: {persist: Item, values: {data: x}}}, {T1: {sql: show tables}}, {T1: commit}]";
        RunResult before = run(insert);
        run(
                "schema:\n  - create table mine (id int primary key)\n  - create trigger t after insert on mine for each row insert into item_none (data) values ('t')\n"
                        + sql("insert into mine values (1)"));
        assertThat(run(insert)).isEqualTo(before);
        run(sql("alter table item_none add extra int", "create table stray (id int)"));
        assertThat(run(insert)).isEqualTo(before);
    }

    @Test
    void runsSideBySideDisturbNeitherEachOtherNorTheStoredItems() {
        String stored = RestAssured.get("/api/items/none").asString();
        List<Map<String, Object>> requests = List.of(
                Map.of("scenario", "lost-update", "settings", Map.of("isolation", "serializable")),
                Map.of("scenario", "lock-then-insert"),
                Map.of("scenario", "g2-predicate-write-skew"));
        List<RunResult> alone = requests.stream().map(RunApi::run).toList();
        ExecutorService clients = Executors.newFixedThreadPool(8);
        List<CompletableFuture<RunResult>> together = IntStream.range(0, 90)
                .mapToObj(i -> CompletableFuture.supplyAsync(() -> run(requests.get(i % 3)), clients))
                .toList();
        IntStream.range(0, 90).forEach(i -> assertThat(together.get(i).join()).isEqualTo(alone.get(i % 3)));
        clients.shutdown();
        assertThat(RestAssured.get("/api/items/none").asString()).isEqualTo(stored);
    }

    @Test
    void theRowsOfAnEarlierRunDoNotTurnAGapLockIntoARecordLock() throws SQLException {
        try (Connection reader = TestDatabase.connect()) {
            // An old snapshot keeps InnoDB from purging deleted rows.
            Sql.execute(reader, "start transaction with consistent snapshot");
            run(Map.of("scenario", "lock-then-insert", "settings", Map.of("isolation", "read-committed")));
            assertThat(endings(run("lock-then-insert"))).containsExactly("committed, waited", "deadlock");
        }
    }

    @Test
    void aDeletedRowIsLockedAsARowHoweverLongPurgeHasHadAndANoteSaysSo() {
        RunResult run = run("""
                schema: ['create table t (id int primary key, v int)']
                given: [{sql: 'insert into t values (1, 0), (2, 0), (4, 0)'}]
                steps:
                  - T1: {sql: delete from t where id = 2}
                  - T1: commit
                  - T2: {pause: 1500ms}
                  - T2: {sql: update t set v = 1 where id = 2}
                  - T3: {sql: 'insert into t values (3, 0)'}
                  - T3: commit
                  - T2: commit
                """);
        assertThat(endings(run)).containsExactly("committed", "committed", "committed");
        assertThat(run.notes()).anyMatch(note -> note.contains("purged"));
    }

    @Test
    void theSameNoteComesWithAChangeToAnIndexedColumnAndToNoOther() {
        String scenario = """
                schema: ['create table job (id int primary key, state int, tries int, index (state))']
                given: [{sql: 'insert into job values (1, 0, 0)'}]
                steps:
                  - T1: {sql: update job set %s = 1 where id = 1}
                  - T1: commit
                  - T2: {sql: select id from job where state = 0 for update}
                  - T3: {sql: select id from job where state = 0 for update}
                  - T2: commit
                  - T3: commit
                """;
        assertThat(run(scenario.formatted("state")).notes()).anyMatch(note -> note.contains("purged"));
        assertThat(run(scenario.formatted("tries")).notes()).noneMatch(note -> note.contains("purged"));
    }

    @Test
    void aDeadlockThatTheServerMissesIsNamedAtTheTimeLimit() {
        // MariaDB rolls T3 back, and does not look at the circle of T1 and T2 again.
        String scenario = """
                schema: ['create table t (id serial primary key, v int)', 'create table other (id int primary key)']
                steps:
                  - T1: {sql: select v from t order by id}
                  - T2: {sql: insert into t (v) select count(*) from other}
                  - T3: {sql: insert into t (v) values (3)}
                  - T1: {sql: insert into t (v) values (1)}
                  - T1: commit
                  - T2: commit
                  - T3: commit
                """;
        RunApi.assertMistake(
                RunApi.post(
                        "/api/runs",
                        Map.of(
                                "scenario",
                                scenario,
                                "settings",
                                Map.of("isolation", "serializable"),
                                "timeLimit",
                                "2s")),
                6,
                "T1 and T2 wait",
                "has not broken this deadlock");
    }

    @Test
    void namedAndMetadataLocksAreWaitsToo() {
        assertThat(endings(run("""
                steps:
                  - T1: {sql: "select get_lock('a', 10)"}
                  - T2: {sql: "select get_lock('a', 10)"}
                  - T1: {sql: "select release_lock('a')"}
                  - T2: {sql: "select release_lock('a')"}
                  - T1: {query: from Item}
                  - T3: {sql: "alter table ${Item} comment 'x'"}
                  - T1: commit
                  - T2: commit
                  - T3: commit
                """))).containsExactly("committed", "committed, waited", "committed, waited");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "steps:\n- T1: {sql: select sleep(50) as overdue}\n- T1: commit",
                "given:\n- sql: select sleep(50) as overdue\nsteps: [{T1: commit}]"
            })
    void atTheTimeLimitStatementsAreKilledAndTheNextRunIsClean(String slow) {
        assertMistake(post("/api/runs", Map.of("scenario", slow, "timeLimit", "300ms")), 2, "time limit of 300ms");
        await().until(() -> sessionsRunning("overdue").isEmpty());
        assertThat(column(run("lost-update").finalRows().get("Item"), "amount")).containsExactly(120L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"connection", "query"})
    void aConnectionOrStatementKilledInMidRunIsAnErrorAndNoVerdict(String what) throws SQLException {
        CompletableFuture<Response> running = CompletableFuture.supplyAsync(() -> post(
                "/api/runs",
                Map.of("scenario", sql("select count(*) as doomed from seq_1_to_9000000000 where seq % 7 = 3"))));
        String session = await().until(() -> sessionsRunning("doomed"), found -> !found.isEmpty())
                .get(0)
                .get(0);
        try (Connection killer =
                Server.scenarioLogin(ConfigProvider.getConfig()).connect()) {
            Sql.execute(killer, "kill " + what + " " + session);
        }
        assertThat(running.join().statusCode()).isEqualTo(503);
        assertThat(running.join().jsonPath().getString("detail")).contains("no verdict");
    }

    @Test
    void aScenarioCannotReachTheStoredItems() {
        assertMistake(post("/api/runs", Map.of("scenario", sql("delete from lockstep_items.item_int"))), 2, "denied");
    }
}
