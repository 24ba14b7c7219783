package dev.lockstep.cli.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** A process that a test started. Closing it ends it and what it started. */
public final class Child implements AutoCloseable {
    private final Process process;
    private final Path out;
    private final Path err;

    public Child(ProcessBuilder builder, Path logs) {
        try {
            out = Files.createTempFile(logs, "out", ".log");
            err = Files.createTempFile(logs, "err", ".log");
            process = builder.redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits for a condition. The bound is only there to end a test that hangs. */
    public static ConditionFactory eventually() {
        return Awaitility.await()
                .atMost(Duration.ofMinutes(2))
                .pollInterval(Duration.ofMillis(25))
                .pollInSameThread();
    }

    public ProcessHandle handle() {
        return process.toHandle();
    }

    /** The descendant that runs this program, once there is one. */
    public ProcessHandle descendant(String program) {
        return eventually()
                .until(
                        () -> process.descendants()
                                .filter(child ->
                                        child.info().command().orElse("").endsWith("/" + program))
                                // Not the short-lived ones that try the program and install a data directory.
                                .filter(child -> child.info()
                                        .commandLine()
                                        .filter(line -> !line.contains("--version") && !line.contains("--bootstrap"))
                                        .isPresent())
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    /** A process that has ended but that nobody has collected has no command line. */
    public static void awaitGone(List<ProcessHandle> processes) {
        eventually()
                .until(() -> processes.stream()
                        .noneMatch(one -> one.isAlive() && one.info().command().isPresent()));
    }

    public Output soFar() {
        try {
            return new Output(
                    process.isAlive() ? -1 : process.exitValue(),
                    new String(Files.readAllBytes(out), UTF_8),
                    new String(Files.readAllBytes(err), UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Output await() {
        eventually().until(() -> !process.isAlive());
        return soFar();
    }

    @Override
    public void close() {
        List<ProcessHandle> family = process.descendants().toList();
        process.destroy();
        await();
        awaitGone(family);
    }
}
