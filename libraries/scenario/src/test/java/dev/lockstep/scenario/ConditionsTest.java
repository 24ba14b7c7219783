package dev.lockstep.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.settings.InputException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConditionsTest {
    private static final String START = "steps:\n- T1: {find: Item, id: 1, as: a}\n";

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            - T1: {require: a.amount}                       | PATH OP VALUE
            - T1: {require: "a.amount = 1"}                 | PATH OP VALUE
            - T1: {require: "a.amount > 0 && a.id > 0"}     | belongs in the test kit
            - T1: {require: "a.amount < null"}              | == and != only
            - T1: {require: "b.amount > 0"}                 | b
            - T1: {read: a, if: "a.amount > ${c.amount}"}   | c
            - T1: {sql: "select ${c.amount}"}               | c
            - T1: resume                                    | stopAfter
            - T1: {flush: true, stopAfter: 0}               | 1
            judge: rows                                     | effects
            invariants: {sound: delete from t}              | select
            """)
    void aMistakeIsNamedWithItsLine(String line, String words) {
        assertThatThrownBy(() -> ItemRules.check(ScenarioReader.read(START + line, "test")))
                .isInstanceOfSatisfying(InputException.class, mistake -> {
                    assertThat(mistake.reason()).contains(words);
                    assertThat(mistake.line()).isEqualTo(3);
                });
    }

    @Test
    void aValueIsAWordAQuotedTextNullOrAPath() {
        assertThat(Stream.of("a.data==no", "a.data != 'a b'", "a.data == 'null'", "a.data == null")
                        .map(text -> Condition.parse(text).literal()))
                .containsExactly("no", "a b", "null", null);
        assertThat(Condition.parse("a.amount <= ${b.amount}").other()).isEqualTo(AttributePath.parse("b.amount"));
    }

    @Test
    void stopsAndConditionsSurviveBeingWrittenAndReadAgain() {
        RoundTripTest.assertSurvives(ScenarioReader.read("judge: effects\n" + START + """
                - T1: {commit: true, stopAfter: 1, if: "a != null"}
                - T2: {jdbc: select 1, as: one}
                - T1: resume
                - T1: rollback
                - T2: commit
                """, "test"));
    }
}
