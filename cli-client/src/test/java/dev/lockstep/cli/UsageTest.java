package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Output;
import dev.lockstep.scenario.Catalogue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What needs no service. With no packaged service to be found, a command that tried to start one would exit 3. */
class UsageTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            rac                                       | Did you mean 'race'?
            race --isolaton serializable              | Did you mean '--isolation'?
            race --isolation snapshot                 | Allowed: read-uncommitted
            race --snapshot-isolation maybe           | on or off
            race --hold 1s --stagger 2s               | below --hold
            race --hold soon                          | such as 200ms
            race --format html                        | html is for run
            race --url localhost:8080                 | such as http://localhost:8080
            race --db postgres --db-url jdbc:mariadb: | names a MariaDB server
            run lost-updte                            | Did you mean 'lost-update'?
            run missing.yaml                          | missing.yaml: no such file
            run lost-update --repeat 0                | from 1 to
            run lost-update --versioning int,none     | one value
            run lost-update --entities missing.jar    | no such file
            run lost-update --entities pom.xml        | not a jar, a directory or a class path
            run lost-update --like spring-bot         | Did you mean 'spring-boot'
            run lost-update --hibernate batch_size    | KEY=VALUE
            run lost-update --migrations missing      | no such file
            explore on-call --sample 5 --every-order  | --sample goes with neither
            explore on-call --max-orders 0            | from 1 to 200000
            matrix                                    | a scenario, or --anomalies
            explore on-call --seed 1                  | goes with --sample
            explore on-call --save /nowhere/x.yaml    | cannot write
            bench --clients 0                         | from 1 to
            bench --strategy none --versioning int    | needs versioning none
            init Custmer                              | unknown entity
            diff a.json b.json                        | a.json: no such file
            serve --host 0.0.0.0                      | without a token
            """)
    void badUsageExitsTwoAndNamesTheCause(String command, String message) {
        Output output = Output.of(command.split(" ", -1)).expect(2);
        assertThat(output.err()).contains(message);
        assertThat(output.out()).isEmpty();
    }

    @Test
    void aMistypedPasswordFlagIsNotEchoed() {
        assertThat(Output.of("race", "--db-password=hunter2").expect(2).err()).doesNotContain("hunter2");
    }

    @Test
    void aMistakeInAFileIsNamedWithItsLine() throws IOException {
        Path file = Files.writeString(
                directory.resolve("mine.yaml"), "steps:\n  - T1: {find: Itme, id: 1}\n  - T1: commit\n");
        assertThat(Output.of("run", file.toString()).expect(2).err())
                .contains(file + ":2: unknown entity 'Itme'. Did you mean 'Item'?");
    }

    @Test
    void theCatalogueIsListedAndShown() {
        assertThat(Output.of("list").expect(0).out())
                .contains(Catalogue.names())
                .doesNotContain("\u001b");
        assertThat(Output.of("list", "--format", "json").json().get("scenarios"))
                .hasSize(Catalogue.names().size());
        assertThat(Output.of("show", "on-call").out())
                .isEqualTo(Catalogue.get("on-call").text());
        assertThat(Output.of("show", "--schema").json().has("$defs")).isTrue();
    }

    @Test
    void everyCommandHasHelpAndCompletion() {
        String completion = Output.of("completion").expect(0).out();
        for (String command : List.of(
                "race", "list", "show", "run", "matrix", "explore", "advise", "check", "diff", "bench", "init",
                "serve")) {
            assertThat(Output.of(command, "--help").expect(0).out()).contains("lockstep " + command, "--format");
            assertThat(completion).contains("_picocli_lockstep_" + command);
        }
    }
}
