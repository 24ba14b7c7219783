package dev.lockstep.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Shop;
import dev.lockstep.scenario.Catalogue;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands that start from nothing, two at a time and in turns. It asserts only that they work. */
class StartBenchmark {

    private static final int ROUNDS = 9;
    private static final String OWN = Path.of("../lockstep").toAbsolutePath().toString();

    @TempDir
    static Path home;

    private static double seconds(List<String> command) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        builder.environment().put("LOCKSTEP_HOME", home.toString());
        long start = System.nanoTime();
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return (System.nanoTime() - start) / 1e9;
    }

    /** The first use builds, unpacks the server, and has the class archive made. */
    private static void warmUp(List<String> command) throws Exception {
        seconds(command);
        File classes = Files.createDirectories(home.resolve("cache/classes")).toFile();
        Child.eventually().until(() -> Stream.of(classes.list()).noneMatch(name -> name.startsWith("loaded")));
    }

    private static void compare(String what, List<String> one, List<String> other) throws Exception {
        double[][] rounds = new double[3][ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            rounds[0][round] = seconds(one);
            rounds[1][round] = seconds(other);
            rounds[2][round] = rounds[0][round] / rounds[1][round];
        }
        Stream.of(rounds).forEach(Arrays::sort);
        System.out.printf(
                "%s: %.2f s beside %.2f s: %.2fx (%.2f to %.2f)%n",
                what,
                rounds[0][ROUNDS / 2],
                rounds[1][ROUNDS / 2],
                rounds[2][ROUNDS / 2],
                rounds[2][0],
                rounds[2][ROUNDS - 1]);
    }

    /** Nothing of a model is kept between commands, so each of these is a first result. */
    @ParameterizedTest
    @ValueSource(ints = {10, 60})
    void aModelOfSixtyEntitiesBesideAPlainRun(int linked, @TempDir Path directory) throws Exception {
        Path classes = Shop.compile(
                directory,
                IntStream.range(0, 60)
                        .mapToObj(i ->
                                "@Entity public class Part%d { @Id @GeneratedValue Long id; int amount; String name; Instant changed; BigDecimal price;"
                                                .formatted(i)
                                        + (i % linked == linked - 1
                                                ? ""
                                                : " @ManyToOne(fetch = FetchType.LAZY) Part%d next;".formatted(i + 1))
                                        + " }")
                        .collect(joining("\n\n")));
        Path scenario = Files.writeString(
                directory.resolve("part.yaml"),
                Catalogue.get("lost-update")
                        .text()
                        .replace("Item", "Part0")
                        .replace("data: start, ", "")
                        .replaceFirst("(?s)expect:.*", ""));
        List<String> plain = List.of(OWN, "run", "lost-update");
        for (String like : List.of("quarkus", "spring-boot")) {
            List<String> model =
                    List.of(OWN, "run", scenario.toString(), "--entities", classes.toString(), "--like", like);
            warmUp(plain);
            warmUp(model);
            compare("60 entities, " + linked + " of them reached, like " + like + ", and a plain run", model, plain);
        }
    }
}
