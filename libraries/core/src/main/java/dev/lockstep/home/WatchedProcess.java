package dev.lockstep.home;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A child process that says when it is ready, and that ends when its standard input closes. */
public final class WatchedProcess implements AutoCloseable {
    private static final int KEPT_LINES = 25;
    private static final long STOP_SECONDS = 30;

    private final Process process;
    private final CompletableFuture<Optional<String>> ready = new CompletableFuture<>();
    private final Deque<String> lastLines = new ArrayDeque<>();

    private WatchedProcess(Process process) {
        this.process = process;
    }

    /** Starts it. Each line that it prints goes to the listener, but for the first that holds the mark. */
    public static WatchedProcess start(ProcessBuilder builder, String readyMark, Consumer<String> listener)
            throws IOException {
        WatchedProcess watched =
                new WatchedProcess(builder.redirectErrorStream(true).start());
        Thread reader = new Thread(() -> watched.read(readyMark, listener), "lockstep-child-output");
        reader.setDaemon(true);
        reader.start();
        return watched;
    }

    private void read(String readyMark, Consumer<String> listener) {
        try (BufferedReader output = process.inputReader(UTF_8)) {
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                if (!(line.contains(readyMark) && ready.complete(Optional.of(line)))) {
                    remember(line);
                    listener.accept(line);
                }
            }
        } catch (IOException ended) {
            // The same as the end of its output.
        } finally {
            ready.complete(Optional.empty());
        }
    }

    private synchronized void remember(String line) {
        // Frames of a stack trace would push out the lines that say something.
        if (!line.startsWith("\t")) {
            lastLines.add(line);
        }
        if (lastLines.size() > KEPT_LINES) {
            lastLines.remove();
        }
    }

    /** The line with the mark; empty if the process ended first, or took too long. */
    public Optional<String> awaitReady(Duration patience) {
        return ready.completeOnTimeout(Optional.empty(), patience.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    public synchronized String lastWords() {
        return String.join("\n", lastLines);
    }

    public int awaitExit() {
        return process.onExit().join().exitValue();
    }

    @Override
    public void close() {
        try {
            process.getOutputStream().close();
        } catch (IOException alreadyEnded) {
            // Then there is nothing to wait for.
        }
        if (process.onExit()
                .completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS)
                .join()
                .isAlive()) {
            process.destroyForcibly();
        }
    }
}
