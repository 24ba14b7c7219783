package dev.lockstep.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.networknt.schema.JsonSchema;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.SpecVersion;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Outcome;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Versioning;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CatalogueTest {
    private static final JsonSchema SCHEMA =
            JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012).getSchema(Catalogue.jsonSchema());
    private static final JsonNode ROOT = SCHEMA.getSchemaNode();

    static List<String> names() {
        return Catalogue.names();
    }

    @Test
    void theIndexListsEveryFile() throws IOException {
        try (Stream<Path> files = Files.list(Path.of("src/main/resources/catalogue"))) {
            assertThat(files.map(file -> file.getFileName().toString()).filter(name -> name.endsWith(".yaml")))
                    .containsExactlyInAnyOrderElementsOf(
                            names().stream().map(name -> name + ".yaml").toList());
        }
    }

    @ParameterizedTest
    @MethodSource("names")
    void eachScenarioIsCompleteAndFitsTheSchema(String name) throws IOException {
        String text = Catalogue.get(name).text();
        Scenario scenario = ScenarioReader.read(text, "");
        ItemRules.check(scenario);
        assertThat(scenario.name()).isEqualTo(name);
        assertThat(List.of(scenario.description(), scenario.remedy())).noneMatch(String::isEmpty);
        assertThat(scenario.expect()).isNotEmpty();
        assertThat(SCHEMA.validate(new YAMLMapper().readTree(text))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "stpes: []",
                "steps: [{T1: comit}]",
                "steps: [{T1: {find: Item}}]",
                "steps: [{T1: {read: a, mode: none}}]"
            })
    void theSchemaRefusesWhatTheReaderDoes(String text) throws IOException {
        assertThat(SCHEMA.validate(new YAMLMapper().readTree(text))).isNotEmpty();
        assertThatThrownBy(() -> ScenarioReader.read(text, "")).isInstanceOf(InputException.class);
    }

    @Test
    void theSchemaHasExactlyTheReadersKeys() {
        assertThat(keys("")).containsExactlyInAnyOrderElementsOf(ScenarioReader.KEYS);
        assertThat(keys("/properties/settings")).containsExactlyInAnyOrderElementsOf(ScenarioReader.SETTINGS_KEYS);
        assertThat(keys("/properties/transactions/additionalProperties"))
                .containsExactlyInAnyOrderElementsOf(ScenarioReader.TRANSACTION_KEYS);
        assertThat(keys("/properties/symptom")).containsExactlyInAnyOrderElementsOf(ExpectationReader.SYMPTOM_KEYS);
        assertThat(keys("/properties/expect/items")).containsExactlyInAnyOrderElementsOf(ExpectationReader.EXPECT_KEYS);
        assertThat(keys("/properties/expect/items/properties/when"))
                .containsExactlyInAnyOrderElementsOf(ExpectationReader.WHEN_KEYS);
        assertThat(IntStream.range(1, ROOT.at("/$defs/action/anyOf").size())
                        .mapToObj(i -> keys("/$defs/action/anyOf/" + i)))
                .containsExactlyElementsOf(
                        Arrays.stream(Verb.values()).map(Verb::keys).toList());
    }

    @Test
    void theSchemaHasExactlyTheReadersWords() {
        assertWords("/$defs/isolation", Stream.of(Isolation.values()));
        assertWords("/$defs/versioning", Stream.of(Versioning.values()));
        assertWords("/$defs/lockMode", Stream.of(LockMode.values()));
        assertWords("/$defs/database", Stream.of(Database.values()));
        assertWords("/$defs/action/anyOf/0", Stream.of(Verb.values()).filter(Verb::bare));
        assertWords(
                "/properties/expect/items/properties/outcomes/additionalProperties",
                Stream.<Keyword>concat(Stream.of(Outcome.values()), Stream.of(FailureKind.values())));
    }

    private static List<String> keys(String pointer) {
        return ROOT.at(pointer + "/properties").properties().stream()
                .map(Map.Entry::getKey)
                .toList();
    }

    private static void assertWords(String pointer, Stream<? extends Keyword> words) {
        assertThat(ROOT.at(pointer + "/enum"))
                .map(JsonNode::asText)
                .containsExactlyElementsOf(words.map(Keyword::keyword).toList());
    }
}
