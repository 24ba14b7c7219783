package dev.lockstep.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.home.Directories;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code run lost-update} from nothing, in this checkout and in another, in turns. It asserts only that both work. */
class StartBenchmark {

    private static final int ROUNDS = 9;

    private static double seconds(Path checkout, Path home) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(checkout.resolve("lockstep").toString(), "run", "lost-update")
                .redirectErrorStream(true);
        builder.environment().put("LOCKSTEP_HOME", home.toString());
        long start = System.nanoTime();
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return (System.nanoTime() - start) / 1e9;
    }

    @Test
    void besideAnotherCheckout(@TempDir Path home) throws Exception {
        Path own = Path.of("..").toAbsolutePath();
        Path other = Path.of(
                requireNonNull(System.getProperty("other"), "name a checkout to compare with: -Dother=DIRECTORY"));
        // These build, and unpack the server.
        seconds(other, home);
        seconds(own, home);
        dev.lockstep.cli.support.Child.eventually()
                .until(() -> Directories.list(home.resolve("cache/classes")).stream()
                        .anyMatch(file -> file.getFileName().toString().matches("(?!loaded).*\\.jsa")));
        double[][] rounds = new double[3][ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            rounds[0][round] = seconds(own, home);
            rounds[1][round] = seconds(other, home);
            rounds[2][round] = rounds[0][round] / rounds[1][round];
        }
        Stream.of(rounds).forEach(Arrays::sort);
        System.out.printf(
                "run lost-update: %.2f s here, %.2f s there: %.2fx (%.2f to %.2f)%n",
                rounds[0][ROUNDS / 2],
                rounds[1][ROUNDS / 2],
                rounds[2][ROUNDS / 2],
                rounds[2][0],
                rounds[2][ROUNDS - 1]);
    }
}
