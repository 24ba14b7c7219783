package dev.lockstep.core.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Finding and running the programs of a database. */
final class Programs {
    private Programs() {}

    static boolean runningAsRoot() {
        return "root".equals(System.getProperty("user.name"));
    }

    /** Looks on PATH, and where packages put servers that an ordinary user's PATH leaves out. */
    static Optional<Path> find(String name) {
        String path = requireNonNullElse(System.getenv("PATH"), "")
                + ":/usr/sbin:/usr/libexec:/usr/local/sbin:/opt/homebrew/bin:/usr/local/bin";
        return Arrays.stream(path.split(":", -1))
                .filter(directory -> !directory.isEmpty())
                .map(directory -> Path.of(directory, name))
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** The first of these that the class path has. */
    static Optional<URL> resource(Stream<String> names) {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        return names.map(loader::getResource).filter(Objects::nonNull).findFirst();
    }

    /** Runs a program to its end, with the given input. */
    static void run(List<String> command, String input) throws IOException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        CompletableFuture<Void> fed = CompletableFuture.runAsync(
                () -> {
                    try (OutputStream stdin = process.getOutputStream()) {
                        stdin.write(input.getBytes(UTF_8));
                    } catch (IOException endedEarly) {
                        // Its output says why.
                    }
                },
                task -> new Thread(task, "lockstep-install").start());
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        fed.join();
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(output.strip().replaceAll("[0-9a-f]{48}", "***"));
        }
    }
}
