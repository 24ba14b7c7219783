package dev.lockstep.service.run;

import static dev.lockstep.service.run.RunApi.assertMistake;
import static dev.lockstep.service.run.RunApi.post;
import static dev.lockstep.service.run.RunApi.run;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Catalogue;
import io.quarkus.test.junit.QuarkusTest;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The cases in which a verdict is easy to get wrong. */
@QuarkusTest
class VerdictTest {
    private static final String READ_COMMITTED = "settings: {isolation: read-committed}\n";

    /** Each inserts what it counted before the other committed. */
    private static String race(String first, String second) {
        return "steps:\n- T1: {sql: \"" + first + "\"}\n- T2: {sql: \"" + second + "\"}\n- T1: commit\n- T2: commit\n";
    }

    static Stream<String> anomalies() {
        String counts = race("insert into t select 1, count(*) from t", "insert into t select 2, count(*) from t");
        return Stream.of(
                "given: [{sql: 'create table t (id int primary key, v int)'}]\n" + counts,
                "schema: ['create table t (id int primary key, v text)']\ngiven: [{sql: 'insert into t values (9, uuid())'}]\n"
                        + counts,
                "schema: ['create table t (id int primary key, v tinyint(1))']\ngiven: [{sql: 'insert into t values (9, 0)'}]\n"
                        + counts,
                "schema: ['create table t (id int auto_increment primary key)', 'create table u (id int auto_increment primary key)']\n"
                        + race("insert into t select count(*) + 1 from u", "insert into u select count(*) + 1 from t"),
                """
                schema: ['create table t (id int primary key, owner text)']
                given: [{sql: "insert into t values (1, 'nobody')"}]
                steps:
                - T1: {sql: select * from t}
                - T2: {sql: select * from t}
                - T1: {sql: update t set owner = uuid()}
                - T1: commit
                - T2: {sql: update t set owner = uuid()}
                - T2: commit
                """,
                """
                schema: ['create table t (id int primary key, due datetime(6))']
                given: [{sql: "insert into t values (1, now(6))"}]
                steps:
                - T1: {sql: select due into @due from t}
                - T2: {sql: update t set due = due + interval 5 minute}
                - T2: commit
                - T1: {sql: update t set due = @due}
                - T1: commit
                """,
                // In one serial order the second insert meets a NULL, which is no mistake in the file.
                "schema: ['create table t (id int primary key, v int not null)']\n"
                        + race(
                                "insert into t select 1, count(*) from t",
                                "insert into t select 2, nullif(count(*), 1) from t"));
    }

    @ParameterizedTest
    @MethodSource("anomalies")
    void anAnomalyIsNotHidden(String scenario) {
        assertThat(run(READ_COMMITTED + scenario).verdict()).isEqualTo(Verdict.ANOMALY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"""
            schema: ['create table lease (id int primary key, expires datetime(6))']
            given: [{sql: "insert into lease values (1, '2000-01-01')"}]
            steps:
            - T1: {sql: update lease set expires = now(6) + interval 300000 microsecond where expires < now(6)}
            - T1: commit
            - T2: {pause: 400ms}
            - T2: {sql: update lease set expires = now(6) where expires < now(6)}
            - T2: commit
            """, """
            schema: ['create table t (id int auto_increment primary key) auto_increment = 100']
            steps: [{T1: {sql: insert into t values ()}}, {T1: {sql: select max(id) + 0 from t}}, {T1: commit}]
            """, """
            steps:
            - T1: {persist: Item, values: {data: undone}}
            - T1: rollback
            - T2: {persist: Item, values: {data: kept}}
            - T2: {sql: select last_insert_id()}
            - T2: commit
            """, """
            given: [{Item: {id: 1}}, {Item: {id: 2}}]
            steps:
            - T2: {find: Item, id: 2, mode: pessimistic-write}
            - T1: {find: Item, id: 1, as: a}
            - T1: {add: {a.amount: 1}}
            - T1: {query: from Item where id = 2, mode: pessimistic-write, wait: nowait, catch: true}
            - T1: {sql: "select amount from ${Item} where id = 1"}
            - T1: commit
            - T2: commit
            """, """
            schema: ['create table t (id int primary key) with system versioning']
            steps: [{T1: {sql: insert into t values (1)}}, {T1: commit}]
            """})
    @Tag("slow")
    void soundWorkIsSafeAndTheSameEachTime(String scenario) {
        for (int time = 0; time < 2; time++) {
            RunResult result = run(scenario);
            assertThat(result.verdict()).as(result.explanation().text()).isEqualTo(Verdict.SAFE);
        }
    }

    @Test
    void aColumnThatWasWrittenBackIsALostUpdateToo() {
        assertThat(run(Catalogue.get("lost-update").text().replace("{add: {b.amount: 20}}", "{set: {b.data: edited}}"))
                        .explanation()
                        .text())
                .isEqualTo(
                        "The stored rows are wrong. T2 read amount 100 and wrote it back with the rest of the row, so T1's 110 was lost. Either serial order ends at 110.");
    }

    @Test
    void whatWasLeftOutAsRandomIsNamed() {
        assertThat(run("steps: [{T1: {sql: select uuid() as token}}, {T1: commit}]")
                        .notes())
                .singleElement()
                .asString()
                .contains("token at step 1");
    }

    @Test
    void theLastIdOfAnEarlierRunIsNotSeen() {
        run("steps: [{T1: {persist: Item, values: {data: x}}}, {T1: commit}]");
        assertThat(run("steps: [{T1: {sql: select last_insert_id() as id}}, {T1: commit}]")
                        .steps()
                        .get(0)
                        .rows())
                .containsExactly(Map.of("id", 0L));
    }

    @Test
    void aMistakeDoesNotHideBehindAFailureThatSkipsIt() {
        assertMistake(
                post(
                        "/api/runs",
                        Map.of(
                                "scenario",
                                Catalogue.get("nowait").text().replace("{add: {b.amount: 20}}", "{sql: selct 1}"))),
                11,
                "SQL syntax");
    }

    @Test
    @Tag("slow")
    void theSearchForASerialOrderIsBoundedToo() {
        StringBuilder yaml =
                new StringBuilder(READ_COMMITTED + "schema: ['create table t (id int primary key, v text)']\nsteps:\n");
        IntStream.rangeClosed(1, 8)
                .forEach(
                        i -> yaml.append("- T%d: {sql: \"insert into t select %<d, count(*) from t\"}\n".formatted(i)));
        IntStream.rangeClosed(1, 8).forEach(i -> yaml.append("- T%d: commit\n".formatted(i)));
        assertMistake(post("/api/runs", Map.of("scenario", yaml.toString(), "timeLimit", "2s")), null, "no verdict");
    }
}
