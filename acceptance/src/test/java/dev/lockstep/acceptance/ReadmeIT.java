package dev.lockstep.acceptance;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

@DisabledIfSystemProperty(named = "native", matches = ".*", disabledReason = "a native build packs no service to start")
class ReadmeIT {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    private static List<String> blocks(String language) throws IOException {
        return Pattern.compile("(?ms)^```(\\w*)\n(.*?)^```$")
                .matcher(Files.readString(ROOT.resolve("README.md")))
                .results()
                .filter(block -> block.group(1).equals(language))
                .map(block -> block.group(2))
                .toList();
    }

    /** Other platforms have other releases of the servers. */
    private static String normal(String text) {
        return text.replaceAll("(?m) +$", "").replaceAll("(MariaDB|PostgreSQL) [\\d.]+", "$1");
    }

    /** Whole lines, in which an ellipsis stands for a path. */
    private static Pattern asPattern(String sample) {
        return Pattern.compile("(?m)^"
                + Stream.of(normal(sample).split("…", -1)).map(Pattern::quote).collect(joining(".*")));
    }

    private static String succeeds(Project.Output output) {
        assertThat(output.status()).as(output.text()).isZero();
        return output.text();
    }

    @Test
    @Tag("slow")
    void eachSampleOfOutputIsWhatTheProductPrints() throws Exception {
        Project example = Project.copyOf("../examples/spring-boot", "readme")
                .with(Map.of(
                        "LOCKSTEP_JAR", ROOT + "/cli-client/target/lockstep-cli.jar",
                        "LOCKSTEP_SERVICE", ROOT + "/service/target/quarkus-app",
                        "LOCKSTEP_CLASS_ARCHIVE", "off"));
        Files.writeString(
                example.directory().resolve("mine.yaml"), blocks("yaml").get(0));
        String lockstep = ROOT + "/cli-client/src/main/bin/lockstep";

        String printed = normal(String.join(
                "\n",
                succeeds(example.maven("test", "-Dtest=CheckoutTest", "-Dlockstep.scan")),
                // The build of the examples has run the race tests.
                Files.readString(ROOT.resolve("examples/target/projects/spring-boot/build.log")),
                succeeds(example.run(List.of(lockstep, "race", "--db", "mariadb"))),
                succeeds(example.run(List.of(lockstep, "run", "mine.yaml", "--db", "mariadb")))));

        assertThat(blocks("")).as("blocks that do not say what they are").isEmpty();
        assertThat(blocks("text"))
                .hasSizeGreaterThan(3)
                .allSatisfy(
                        sample -> assertThat(asPattern(sample).matcher(printed).find())
                                .as("the product prints%n%s", sample)
                                .isTrue());
    }
}
