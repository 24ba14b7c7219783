package dev.lockstep.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScenarioReaderTest {
    private static final String PLAIN = """
            name: 余额
            settings: {isolation: repeatable-read, snapshotIsolation: off}
            given:
              - Item: {id: 1, data: "007"}
            steps:
              - T1: {find: Item, id: 1, as: a, mode: pessimistic-write, wait: skip-locked}
              - T1: {sql: select 'Привет;'}
              - T1: commit
            """;

    private static Scenario check(String text) {
        Scenario scenario = ScenarioReader.read(text, "test");
        ItemRules.requireKnownEntities(scenario, BuiltInEntities.NAMES);
        ItemRules.check(scenario);
        return scenario;
    }

    private static void assertRefused(String text, int line, String... words) {
        assertThatThrownBy(() -> check(text)).isInstanceOfSatisfying(InputException.class, mistake -> {
            assertThat(mistake.reason()).contains(words);
            assertThat(mistake.line()).as(mistake.reason()).isEqualTo(line);
        });
    }

    static Stream<byte[]> savedFiles() {
        String shouted = PLAIN.replace("repeatable-read", "REPEATABLE_READ")
                .replace("snapshotIsolation: off", "SNAPSHOT_ISOLATION: No")
                .replace("steps", "Steps")
                .replace("find", "FIND")
                .replace("pessimistic-write", "Pessimistic Write")
                .replace("skip-locked", "SKIP LOCKED")
                .replace("commit", "COMMIT");
        return Stream.of(
                ("\uFEFF" + PLAIN).getBytes(UTF_8),
                ("\uFEFF" + PLAIN).getBytes(StandardCharsets.UTF_16LE),
                PLAIN.getBytes(StandardCharsets.UTF_16),
                PLAIN.getBytes(StandardCharsets.UTF_16LE),
                PLAIN.getBytes(Charset.forName("UTF-32")),
                PLAIN.replace("\n", "\r\n").getBytes(UTF_8),
                PLAIN.replace("\n", "\r").getBytes(UTF_8),
                PLAIN.replace("\n", " \t\n").getBytes(UTF_8),
                PLAIN.replace("\"007\"", "007").getBytes(UTF_8),
                PLAIN.replace(";'}", ";' ; }").getBytes(UTF_8),
                shouted.getBytes(UTF_8));
    }

    @ParameterizedTest
    @MethodSource("savedFiles")
    void howAFileWasSavedOrTypedMakesNoDifference(byte[] file) {
        assertThat(check(ScenarioText.decode(file))).isEqualTo(check(PLAIN));
    }

    @ParameterizedTest
    @ValueSource(strings = {"007", "2024-01-01", "no", "on", "1e3", "0x1F", "1.10", "12:30"})
    void aValueStaysAsItWasTyped(String value) {
        assertThat(check(PLAIN.replace("\"007\"", value)).given().get(0).values())
                .containsEntry("data", value);
    }

    @Test
    void jsonIndentedWithTabsIsAScenarioToo() {
        Scenario scenario =
                check("{\n\t\"steps\": [\n\t\t{\"T1\": {\"sql\": \"select 4\\/2\"}},\n\t\t{\"T1\":\"commit\"}\n\t]\n}");
        assertThat(scenario.steps())
                .extracting(Step::subject, Step::line)
                .containsExactly(Tuple.tuple("select 4/2", 3), Tuple.tuple("", 4));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            T1: {fnd: Item, id: 1}                         | unknown step 'fnd'         | Did you mean 'find'?
            T1: comit                                      | unknown step 'comit'       | Did you mean 'commit'?
            T1: {find: Item, id: 1, mod: none}             | unknown key 'mod'          | Did you mean 'mode'?
            T1: {find: Itme, id: 1}                        | unknown entity 'Itme'      | Did you mean 'Item'?
            T1: {sql: "select * from ${Itme}"}             | unknown entity 'Itme'      | Did you mean 'Item'?
            T1: {find: Item, id: 1, id: 2}                 | duplicate key              | 'id'
            T1: {find: Item, id: 1, ID: 2}                 | duplicate key              | 'ID'
            T1: {find: Item}                               | find                       | needs an id
            T1: {find: Item, id: 1, read: a}               | one thing                  | find and read
            T1: {read: b}                                  | undefined variable 'b'     | as: b
            T2: {read: a}                                  | undefined variable 'a'     | it is T1's
            T1: {set: {a.data: "${b.data}"}}               | undefined variable 'b'     | T1
            T1: {set: {a.amuont: 1}}                       | unknown attribute          | Did you mean 'amount'?
            T1: {add: {a.amount: ten}}                     | amount must be a whole     | 'ten'
            T1: {set: {a: 1}}                              | set needs an attribute     | a.amount
            T1: {query: from Item, limit: many}            | limit must be a whole      | 'many'
            T1: {pause: 5}                                 | pause must be a duration   | 200ms
            T1: {lock: a, mode: optimistic, wait: nowait}  | wait goes with             | pessimistic
            T2: flush                                      | T2 never ends              | T2: commit
            T1: {sql: select a, b from t}                  | unknown key 'b from t'     | double quotes
            T1: {sql: select * from ${Item}}               | not valid YAML             | double quotes
            T1: {sql: COMMIT}                              | through JTA                | commit and rollback
            T1: {sql: set @@session.autocommit = 1}        | through JTA                | commit and rollback
            T1: {sql: select 1; select 2}                  | one statement              | a step of each
            T1: !!java.net.URL [x]                         | tag                        | tag
            commit                                         | a step is one transaction  | T1: commit
            """)
    void aMistakeNamesItsLineAndItsCause(String step, String cause, String help) {
        assertRefused("""
                given: [{Item: {id: 1}}]
                steps:
                  - T1: {find: Item, id: 1, as: a}
                  - %s
                  - T1: commit
                """.formatted(step), 4, cause, help);
    }

    @Test
    void mistakesOutsideTheStepsAreFoundToo() {
        assertRefused(PLAIN + "expcet: []", 9, "Did you mean 'expect'?");
        assertRefused(PLAIN + "name: again", 9, "duplicate key 'name'");
        assertRefused(PLAIN + "transactions: {T9: {isolation: serializable}}", 9, "unknown transaction 'T9'");
        assertRefused(PLAIN + "expect:\n  - saw: {nowhere: []}", 10, "label or number 'nowhere'");
        assertRefused(PLAIN + "expect:\n  - when: {isolation: serializable}", 10, "states nothing");
        assertRefused(PLAIN + "description: 'open\nremedy: x", 9, "not valid YAML");
        assertRefused("", 1, "empty");
    }

    @Test
    void usingARowThatCannotBeThereIsFoundWithNoDatabase() {
        assertRefused("""
                given: [{Item: {id: 1}}]
                steps:
                  - T1: {find: Item, id: 2, as: a}
                  - T1: {add: {a.amount: 1}}
                  - T1: commit
                """, 4, "'a'", "line 3 found nothing");
    }

    @Test
    void aLegacyCodePageIsRefusedAndNotGuessed() {
        assertThatThrownBy(
                        () -> ScenarioText.decode("name: a\ndescription: café".getBytes(StandardCharsets.ISO_8859_1)))
                .isInstanceOfSatisfying(
                        InputException.class,
                        mistake -> assertThat(mistake.line()).isEqualTo(2))
                .hasMessageContaining("UTF-8");
    }

    @Test
    void eachLimitIsRefusedByName() {
        assertRefused("#\n".repeat(600_000), 1, "1 MB");
        assertRefused("steps:\n" + "- T1: commit\n".repeat(501), 502, "500 steps");
        assertRefused(
                "steps:\n"
                        + IntStream.range(0, 9)
                                .mapToObj(i -> "- T" + i + ": commit\n")
                                .collect(joining()),
                10,
                "8 transactions");
        assertRefused("steps: " + "[".repeat(5_000), 1, "nest 20 deep");
        assertRefused("steps: &a [*a]", 1, "nest 20 deep");
        String laughs = IntStream.range(1, 10)
                .mapToObj(i -> ", &a%d [%s]".formatted(i, ("*a" + (i - 1) + ",").repeat(9)))
                .collect(joining());
        assertRefused("steps: [&a0 [ha]" + laughs + "]", 1, "aliases expanded");
    }

    @Test
    void stepsThatOnlyTouchMemoryAreNoMovesOfTheirOwn() {
        assertThat(new Orders(check(Catalogue.get("lost-update").text())).count())
                .isEqualTo(6);
        assertThat(new Orders(check(Catalogue.get("on-call").text())).count()).isEqualTo(70);
    }
}
