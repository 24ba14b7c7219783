package dev.lockstep.service.run;

import static dev.lockstep.service.run.RunApi.assertMistake;
import static dev.lockstep.service.run.RunApi.column;
import static dev.lockstep.service.run.RunApi.endings;
import static dev.lockstep.service.run.RunApi.post;
import static dev.lockstep.service.run.RunApi.run;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.api.Outline;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Catalogue;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import io.restassured.path.json.JsonPath;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
class RunsTest {
    private static final String ONE_ROW = "given: [{Item: {id: 1, data: start, amount: 100}}]\n";

    @Test
    void aResultHasTheDocumentedShape() {
        JsonPath result = post("/api/runs", Map.of("scenario", "lost-update", "settings", Map.of("versioning", "INT")))
                .jsonPath();
        assertThat(result.getMap("settings"))
                .isEqualTo(Map.of(
                        "isolation",
                        "repeatable-read",
                        "versioning",
                        "int",
                        "snapshotIsolation",
                        false,
                        "lockMode",
                        "none"));
        assertThat(result.getMap("environment"))
                .containsEntry("database", "MariaDB")
                .containsKeys("databaseVersion", "hibernate");
        assertThat(result.getString("verdict")).isEqualTo("safe");
        assertThat(result.getMap("transactions.T2.failure"))
                .containsEntry("kind", "stale-version")
                .containsEntry("sqlState", null)
                .containsEntry("vendorCode", null);
        assertThat(result.getList("steps.status")).containsExactly("done", "done", "done", "done", "done", "failed");
        assertThat(result.getList("steps[0].rows"))
                .containsExactly(Map.of("id", 1, "data", "start", "amount", 100, "version", 0));
        assertThat(result.getList("finalRows.Item"))
                .containsExactly(Map.of("id", 1, "data", "start", "amount", 110, "version", 1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"i, i.amount", "new list(i, i.amount)", "new map(i as item, i.amount as amount)"})
    void anEntityInsideASelectedRowIsShownAndJudged(String selection) {
        RunResult result = run(ONE_ROW + """
                steps:
                - T1: {query: "select %s from Item i", as: a}
                - T1: {read: a}
                - T1: commit
                """.formatted(selection));
        assertThat(result.steps().subList(0, 2))
                .allSatisfy(step -> assertThat(step.rows().toString()).contains("{id=1, data=start, amount=100}"));
        assertThat(result.notes()).isEmpty();
    }

    @Test
    void aScenarioCanComeAsAnObject() {
        RunResult result = run(Map.of(
                "scenario",
                Map.of(
                        "given", List.of(Map.of("Item", Map.of("id", 7, "data", "锁😀"))),
                        "steps", List.of(Map.of("T1", Map.of("find", "Item", "id", 7)), Map.of("T1", "commit")))));
        assertThat(result.steps().get(0).rows()).containsExactly(Map.of("id", 7L, "data", "锁😀", "amount", 0L));
    }

    @Test
    void aLostUpdateIsExplainedInItsOwnValues() {
        assertThat(run("lost-update").explanation().text())
                .isEqualTo(
                        "The stored rows are wrong. T2 read amount 100 and wrote 120, so T1's 110 was lost. Either serial order ends at 130.");
    }

    @Test
    void laterStepsQueueBehindAWaitAndTheOthersGoOn() {
        RunResult result = run(ONE_ROW + """
                settings: {isolation: read-committed}
                steps:
                  - T1: {find: Item, id: 1, as: a, mode: pessimistic-write}
                  - T2: {find: Item, id: 1, as: b, mode: pessimistic-write}
                  - T2: {add: {b.amount: 20}}
                  - T2: commit
                  - T1: {add: {a.amount: 10}}
                  - T1: commit
                """);
        assertThat(result.timeline())
                .map(moment -> moment.step() + " " + moment.event().keyword())
                .containsExactly(
                        "1 ends", "2 waits", "3 queued", "4 queued", "5 ends", "6 ends", "2 ends", "3 ends", "4 ends");
        assertThat(result.steps().get(1).releasedBy()).isEqualTo(6);
        assertThat(column(result.finalRows().get("Item"), "amount")).containsExactly(130L);
    }

    @Test
    void aSlowStatementHasNotWaited() {
        RunResult result = run(ONE_ROW + """
                steps:
                  - T1: {find: Item, id: 1, mode: pessimistic-write}
                  - T2: {sql: select sleep(0.3)}
                  - T1: commit
                  - T2: commit
                """);
        assertThat(endings(result)).containsExactly("committed", "committed");
    }

    @Test
    @Tag("slow")
    void theVictimOfADeadlockAmongThreeIsNeverReportedAsWaitingWhileAFourthLooksOn() {
        String circle = """
                given: [{Item: {id: 1}}, {Item: {id: 2}}, {Item: {id: 3}}]
                steps:
                  - T4: {find: Item, id: 1}
                  - T1: {find: Item, id: 1, mode: pessimistic-write}
                  - T2: {find: Item, id: 2, mode: pessimistic-write}
                  - T3: {find: Item, id: 3, mode: pessimistic-write}
                  - T1: {find: Item, id: 2, mode: pessimistic-write}
                  - T2: {find: Item, id: 3, mode: pessimistic-write}
                  - T3: {find: Item, id: 1, mode: pessimistic-write}
                  - T1: commit
                  - T2: commit
                  - T3: commit
                  - T4: commit
                """;
        assertThat(IntStream.range(0, 40)
                        .parallel()
                        .mapToObj(i -> endings(run(circle)))
                        .distinct())
                .containsExactly(List.of("committed", "committed, waited", "committed, waited", "deadlock"));
    }

    @Test
    @Tag("slow")
    void eightTransactionsAreJudgedWithoutPlayingEveryPermutation() {
        StringBuilder yaml = new StringBuilder("given:\n");
        IntStream.rangeClosed(1, 8).forEach(i -> yaml.append("  - Item: {id: %d}\n".formatted(i)));
        yaml.append("steps:\n");
        for (String step : List.of("{find: Item, id: %d, as: a}", "{add: {a.amount: %d}}", "commit")) {
            IntStream.rangeClosed(1, 8)
                    .forEach(i -> yaml.append("  - T" + i + ": " + step.formatted(Math.min(i, 7)) + "\n"));
        }
        RunResult result = run(yaml.toString());
        assertThat(result.verdict()).isEqualTo(Verdict.ANOMALY);
        assertThat(result.explanation().text()).contains("T8 read amount 0 and wrote 7, so T7's 7 was lost.");
    }

    @Test
    void theSerialOrderNeedNotBeTheOrderOfTheCommits() {
        RunResult result = run(ONE_ROW + """
                steps:
                  - T1: {find: Item, id: 1}
                  - T2: {bulk: update Item set amount = 5}
                  - T2: commit
                  - T1: commit
                """);
        assertThat(result.explanation().serialOrder()).containsExactly("T1", "T2");
    }

    @Test
    void versionsGeneratedIdsAndRandomValuesDoNotMakeAnAnomaly() {
        RunResult result = run(ONE_ROW + """
                settings: {versioning: timestamp}
                schema:
                  - create table visit (id int auto_increment primary key, who text, at datetime(6) default now(6), token text default uuid())
                  - create table note (visit int, foreign key (visit) references visit (id))
                steps:
                  - T3: {persist: Item, values: {data: undone}}
                  - T3: {sql: "insert into visit (who) values ('undone')"}
                  - T3: rollback
                  - T2: {persist: Item, values: {data: b}}
                  - T1: {persist: Item, values: {data: a}}
                  - T1: {sql: "insert into visit (who) values ('a')"}
                  - T1: {sql: insert into note values (last_insert_id())}
                  - T1: {sql: "select * from ${Item} where data = 'a'"}
                  - T1: {query: "select i.id, i.version, i.data from Item i where i.data = 'a'"}
                  - T1: commit
                  - T2: commit
                """);
        assertThat(result.verdict()).as(result.explanation().text()).isEqualTo(Verdict.SAFE);
        assertThat(column(result.finalRows().get("Item"), "id")).containsExactly(1L, 3L, 4L);
        assertThat(result.steps().get(8).rows().get(0)).containsOnlyKeys("id", "version", "data");
    }

    @Test
    void aFailedStepSkipsTheRestOfItsTransactionAndTheNextOneStartsAfresh() {
        RunResult result = run(ONE_ROW + """
                steps:
                  - T1: {find: Item, id: 1, as: a}
                  - T1: {sql: "insert into ${Item} (id, data) values (1, 'again')"}
                  - T1: {add: {a.amount: 1}}
                  - T1: commit
                  - T1: {add: {a.amount: 2}}
                  - T1: {merge: a}
                  - T1: commit
                """);
        assertThat(result.steps())
                .map(step -> step.status().keyword())
                .containsExactly("done", "failed", "skipped", "skipped", "done", "done", "done");
        assertThat(result.steps().get(1).failure().kind()).isEqualTo(FailureKind.DUPLICATE_KEY);
        assertThat(column(result.finalRows().get("Item"), "amount")).containsExactly(102L);
        assertThat(result.verdict()).isEqualTo(Verdict.SAFE);
    }

    @Test
    void detachAndClearDropChangesAndMergeTakesAVersion() {
        RunResult result = run(ONE_ROW + """
                settings: {versioning: int}
                steps:
                  - T1: {find: Item, id: 1, as: a}
                  - T1: {set: {a.data: dropped}}
                  - T1: {detach: a}
                  - T1: {query: from Item, as: b}
                  - T1: {set: {b.data: dropped too}}
                  - T1: clear
                  - T1: {merge: Item, values: {id: 1, version: 0, data: 007}}
                  - T1: commit
                  - T2: {merge: Item, values: {id: 1, version: 0, data: late}}
                  - T2: commit
                """);
        assertThat(endings(result)).containsExactly("committed", "stale-version");
        assertThat(result.finalRows().get("Item"))
                .containsExactly(Map.of("id", 1L, "data", "007", "amount", 0L, "version", 1L));
    }

    @Test
    void aTransactionsOwnLevelBeatsTheRequests() {
        RunResult result = run(Map.of("settings", Map.of("isolation", "read-committed"), "scenario", """
                settings: {isolation: read-uncommitted}
                transactions: {T2: {isolation: serializable}}
                steps: [{T1: {sql: "select @@tx_isolation as level"}}, {T2: {sql: "select @@tx_isolation as level"}}, {T1: commit}, {T2: commit}]
                """));
        assertThat(result.steps().subList(0, 2))
                .map(step -> step.rows().get(0).get("level"))
                .containsExactly("READ-COMMITTED", "SERIALIZABLE");
    }

    @Test
    void anOpenTransactionIsRolledBackIfTheRequestAllowsIt() {
        String open = ONE_ROW
                + "steps:\n- T1: {bulk: update Item set amount = 1}\n- T2: {bulk: update Item set amount = 2}\n- T2: commit";
        assertMistake(post("/api/runs", Map.of("scenario", open)), 3, "T1 never ends");
        RunResult result = run(Map.of("scenario", open, "allowOpen", true));
        assertThat(endings(result)).containsExactly("rolled-back", "committed, waited");
        assertThat(result.transactions().get("T1").open()).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {sql: selec 1}                                    | SQL syntax
            {sql: select * from nowhere}                      | 'nowhere' doesn't exist
            {sql: selec 1, catch: true}                       | SQL syntax
            {query: from Item where nope = 1}                 | nope
            {query: delete from Item}                         | selection
            {bulk: from Item}                                 | mutation
            {set: {order.budgte: 1}}                          | Did you mean 'budget'?
            {set: {order.budget: lots}}                       | 'lots' is not one
            {set: {order.budget: null}}                       | cannot be null
            {add: {order.budget: 9223372036854775807}}        | overflows
            {read: nothing.budget}                            | found nothing
            {find: Ordr, id: 1}                               | unknown entity
            {find: Item, id: 1, mode: optimistic}             | needs a @Version
            {sql: select * from seq_1_to_10001}               | 10,000 rows
            {sql: "select repeat('x', 1e6) from seq_1_to_20"} | 8 MB
            {sql: "load data local infile '/etc/hostname' into table ${Item}"} | local
            """)
    void aStepThatIsItselfWrongIsAnInputErrorAtItsLine(String step, String cause) {
        assertMistake(post("/api/runs", Map.of("scenario", """
                given: [{LabOrder: {id: 1, budget: 1}}]
                steps:
                  - T1: {find: LabOrder, id: 1, as: order}
                  - T1: {find: LabOrder, id: 2, as: nothing}
                  - T1: %s
                  - T1: commit
                """.formatted(step))), 5, cause);
    }

    @Test
    void aWrongSetUpOrRequestIsAnInputErrorToo() {
        String steps = "\nsteps: [{T1: commit}]";
        assertMistake(post("/api/runs", Map.of("scenario", "schema: [create tabel t]" + steps)), 1, "SQL syntax");
        assertMistake(
                post("/api/runs", Map.of("scenario", "given:\n- Item: {id: 1}\n- Item: {id: 1}" + steps)),
                3,
                "Duplicate");
        assertMistake(post("/api/runs", Map.of("scenario", "given:\n- Item: {data: x}" + steps)), 2, "needs its id");
        assertMistake(post("/api/runs", Map.of("scenario", "lost-updat")), null, "Did you mean 'lost-update'?");
        assertMistake(
                post("/api/runs", Map.of("scenario", "lost-update", "settings", Map.of("isolation", "high"))),
                null,
                "isolation",
                "serializable");
        assertMistake(post("/api/runs", Map.of()), null, "scenario is missing");
    }

    @Test
    void theCatalogueTheSchemaAndOutlinesAreServed() {
        assertThat(RestAssured.get("/api/scenarios").jsonPath().getList("name")).isEqualTo(Catalogue.names());
        assertThat(RestAssured.get("/api/scenarios/schema").jsonPath().getString("title"))
                .isEqualTo("Lockstep scenario");
        Outline outline = RunApi.parse(
                post("/api/scenarios/outline", Map.of("scenario", "steps: [{T1: flush}, {T1: commit}]")),
                Outline.class);
        assertThat(outline.steps())
                .map(step ->
                        outline.text().lines().toList().get(step.line() - 1).strip())
                .containsExactly("- T1: flush", "- T1: commit");
        Outline starter = RunApi.parse(RestAssured.get("/api/scenarios/starter/LabOrder"), Outline.class);
        assertThat(endings(run(starter.text()))).containsExactly("committed", "stale-version");
    }
}
