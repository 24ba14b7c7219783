package dev.lockstep.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RoundTripTest {
    static void assertSurvives(Scenario scenario) {
        assertThat(ScenarioReader.readDraft(ScenarioWriter.write(scenario), "other"))
                .usingRecursiveComparison()
                .ignoringFieldsMatchingRegexes(".*\\.line")
                .isEqualTo(scenario);
    }

    @Property(seed = "20261220", tries = 500)
    void aScenarioSurvivesBeingWrittenAndReadAgain(@ForAll("scenarios") Scenario scenario) {
        assertSurvives(scenario);
    }

    @Example
    void soDoesEveryScenarioOfTheCatalogue() {
        Catalogue.entries().forEach(entry -> assertSurvives(ScenarioReader.read(entry.text(), "")));
    }

    @Provide
    Arbitrary<Scenario> scenarios() {
        Arbitrary<String> awkward = Arbitraries.of(
                "", " ", "null", "~", "007", "no", "a: b", "- x", "#", "'", "\"", "\\", "\n", "😀", "<<", "*a", "!t",
                "a ", "\u2028");
        Arbitrary<String> text =
                Arbitraries.oneOf(awkward, Arbitraries.strings().ofMaxLength(12));
        Arbitrary<String> name = text.map(String::strip).filter(word -> !word.isBlank());
        Arbitrary<Object> value = Arbitraries.recursive(
                () -> text.filter(word -> !word.startsWith("$")).<Object>map(word -> word),
                inner -> Arbitraries.oneOf(
                        inner.list().ofMaxSize(2),
                        Arbitraries.maps(name, inner).ofMaxSize(2).map(LinkedHashMap::new)),
                0,
                2);
        Arbitrary<Map<String, Object>> values =
                Arbitraries.maps(name, value.injectNull(0.1)).ofMaxSize(3).map(LinkedHashMap::new);
        Arbitrary<Step> step = Arbitraries.oneOf(
                Combinators.combine(
                                name,
                                value,
                                Arbitraries.of(LockMode.class).injectNull(0.5),
                                Arbitraries.of(true, false))
                        .as((tx, id, mode, caught) -> new Step(
                                tx, Verb.FIND, "Item", null, id, "a", mode, null, null, null, null, caught, 0)),
                Combinators.combine(name, values).as((tx, row) -> Step.of(tx, Verb.PERSIST, "Item", row, null, "b")),
                Combinators.combine(name, Arbitraries.of(Verb.class).filter(verb -> verb.bare() && verb != Verb.RESUME))
                        .as((tx, verb) -> Step.of(tx, verb, "", null, null, null)));
        Arbitrary<Settings> settings = Combinators.combine(
                        Arbitraries.of(Isolation.class).injectNull(0.3),
                        Arbitraries.of(Versioning.class).injectNull(0.3),
                        Arbitraries.of(true, false).injectNull(0.3),
                        Arbitraries.of(LockMode.class).injectNull(0.3))
                .as(Settings::new);
        return Combinators.combine(
                        name,
                        name,
                        settings,
                        values.map(row -> new Setup("Item", row, 0)).list().ofMaxSize(3),
                        step.list().ofMinSize(1).ofMaxSize(8))
                .as((title, prose, chosen, given, steps) -> new Scenario(
                        title,
                        prose,
                        "",
                        chosen,
                        Map.of(),
                        List.of(),
                        List.copyOf(given),
                        List.copyOf(steps),
                        null,
                        List.of()));
    }
}
