package dev.lockstep.service.explore;

import static dev.lockstep.service.run.RunApi.assertMistake;
import static dev.lockstep.service.run.RunApi.parse;
import static dev.lockstep.service.run.RunApi.post;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.result.Advice;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.run.RunApi;
import io.quarkus.test.junit.QuarkusTest;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Skipping equivalent orders, on chosen cases. The command line's {@code ReductionIT} has random ones, on both servers. */
@QuarkusTest
@Tag("slow")
class ReductionTest {

    private static Exploration explore(String scenario, String isolation, Object... more) {
        Map<Object, Object> request =
                new HashMap<>(Map.of("scenario", scenario, "settings", Map.of("isolation", isolation)));
        for (int i = 0; i < more.length; i += 2) {
            request.put(more[i], more[i + 1]);
        }
        return parse(post("/api/explorations", request), Exploration.class);
    }

    @ParameterizedTest
    @CsvSource({
        "2, 20, read-committed, 6129331763880, 4208197927440, 300",
        "2, 20, repeatable-read, 6129331763880, 6129331763878, 300",
        "3, 5, read-committed, 4048096338, 3890961360, 5000",
        "3, 5, repeatable-read, 4048096338, 4048096332, 5000"
    })
    void lookUpsAddOrdersToCountButFewToPlay(
            int units, int lookUps, String isolation, long orders, long anomalies, long most) {
        Exploration found = explore(LookUps.scenario(units, lookUps), isolation);

        assertThat(found.complete()).isTrue();
        assertThat(found.played()).isLessThanOrEqualTo(most);
        assertThat(List.of(found.interleavings(), found.anomalies())).containsExactly(orders, anomalies);
        assertThat(RunApi.run(found.witnessScenario()).verdict()).isEqualTo(Verdict.ANOMALY);
    }

    @Test
    void aCountBeyondALongIsGivenInFull() {
        Exploration found = explore(LookUps.scenario(2, 40), "repeatable-read");

        // Only the two serial orders are safe.
        assertThat(found.interleavings()).isEqualTo(Long.MAX_VALUE);
        assertThat(found.exact("interleavings", 0).subtract(found.exact("anomalies", 0)))
                .isEqualTo(BigInteger.TWO);
    }

    @Test
    void atItsLimitAnExplorationSaysWhatItCoveredAndHasMetTheSimplestBug() {
        Exploration found = explore(LookUps.scenario(2, 10), "repeatable-read", "everyOrder", true, "maxOrders", 20);

        assertThat(found.complete()).isFalse();
        assertThat(List.of(found.played(), found.interleavings())).containsExactly(20L, 20L);
        assertThat(found.witness()).isNotNull();
    }

    @Test
    void adviceCallsNoSettingSafeWhoseOrdersWereNotAllCovered() {
        Advice advice = parse(post("/api/advice", Map.of("scenario", "on-call", "maxOrders", 4)), Advice.class);

        assertThat(advice.safe()).isEmpty();
        assertThat(advice.inapplicable())
                .singleElement()
                .satisfies(left -> assertThat(left.reason()).contains("serializable", "nothing is known"));
    }

    @Test
    void anUnfinishedExplorationNamesTheTriggerThatKeptItFromSkipping() {
        Exploration found = explore("""
                schema: ['create table a (id int primary key, v int)', 'create trigger seen before update on a for each row set new.v = 1']
                steps:
                - T1: {sql: update a set v = 1}
                - T1: commit
                - T2: {sql: update a set v = 2}
                - T2: commit
                """, "read-committed", "maxOrders", 2);

        assertThat(found.notes()).anyMatch(note -> note.endsWith("(a has a trigger)"));
    }

    @Test
    void aSampleHasNoLimitOfItsOwn() {
        assertMistake(
                post("/api/explorations", Map.of("scenario", "on-call", "sample", 5, "everyOrder", true)),
                null,
                "sample goes with neither");
    }

    /** In each, T1's statement names another table than T2's, and reaches T2's all the same. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            create view seen as select * from b                                       | select * from seen
            create function total() returns int return (select sum(v) from b)         | select total()
            create trigger copy after update on a for each row update b set v = v + 5 | update a set v = 2 where id = 1
            alter table b add foreign key (id) references a (id) on delete cascade    | delete from a where id = 1
            create index unused on a (v)                                              | select v from a order by (select v from b)
            """)
    void whatAStatementReachesUnnamedIsNotSkipped(String definition, String statement) {
        String scenario = """
                schema: ['create table a (id int primary key, v int)', 'create table b (id int primary key, v int)', '%s']
                given: [{sql: 'insert into a values (1, 1)'}, {sql: 'insert into b values (1, 1)'}]
                steps:
                - T1: {sql: '%s'}
                - T1: {sql: '%<s'}
                - T1: commit
                - T2: {sql: select v from b where id = 1}
                - T2: {sql: update b set v = v * 2 where id = 1}
                - T2: commit
                """.formatted(definition, statement);

        Exploration reduced = explore(scenario, "read-committed");
        Exploration all = explore(scenario, "read-committed", "everyOrder", true);

        assertThat(reduced.played()).isGreaterThan(1);
        assertThat(reduced.outcomes()).isEqualTo(all.outcomes());
        assertThat(reduced.waits()).isEqualTo(all.waits());
    }
}
