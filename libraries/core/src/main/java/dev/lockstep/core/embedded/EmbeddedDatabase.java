package dev.lockstep.core.embedded;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.CacheEntry;
import dev.lockstep.home.Directories;
import dev.lockstep.home.Home;
import dev.lockstep.home.Secrets;
import dev.lockstep.home.WatchedProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A database server that this process starts for itself, and that ends when this process does, however it ends. */
public final class EmbeddedDatabase implements AutoCloseable {
    private static final String DATA = "data";
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final int PORT_TRIES = 3;

    /**
     * A shell stands between the JVM and the server, reading a pipe that only the JVM writes. The pipe closes even on
     * kill -9; then the shell stops the server, and removes the scratch copy that it made for it.
     */
    private static final String TETHER = """
            trap '' INT TERM HUP PIPE
            scratch=$1 template=$2 signal=$3; shift 3
            exec 3<&0
            [ -z "$scratch" ] || { mkdir -m 700 "$scratch" && cp -R "$template/." "$scratch"; }
            "$@" </dev/null 3<&- &
            server=$!
            { read -r _ <&3; while kill -s "$signal" $server; do sleep 1; done; } >/dev/null 2>&1 &
            watcher=$!
            wait $server
            kill -s KILL $watcher
            [ -z "$scratch" ] || rm -rf "$scratch"
            """;

    private final WatchedProcess process;
    private final UnaryOperator<String> urls;
    private final Login service;
    private final Login scenarios;
    private final @Nullable FileChannel dataLock;

    private EmbeddedDatabase(
            WatchedProcess process,
            Distribution distribution,
            int port,
            Accounts accounts,
            @Nullable FileChannel dataLock) {
        this.urls = database -> distribution.url(port, database);
        String url = urls.apply(distribution.firstDatabase());
        this.process = process;
        this.service = new Login(url, Accounts.SERVICE, accounts.servicePassword());
        this.scenarios = new Login(url, Accounts.SCENARIOS, accounts.scenarioPassword());
        this.dataLock = dataLock;
    }

    /** Whether Lockstep can start a server of this product. */
    public static boolean exists(Dialect dialect) {
        return !dialect.scheme().equals("mysql");
    }

    /**
     * Starts a server and waits until it takes connections.
     *
     * @param keep whether its data stays for the next start, or is a throwaway copy
     * @param durable whether commits wait for the disk; kept data always does
     */
    public static EmbeddedDatabase start(Dialect dialect, Home home, boolean keep, boolean durable) {
        try {
            Distribution distribution = Distribution.of(dialect, home);
            return keep
                    ? startKept(distribution, home.data().resolve(distribution.keptName()))
                    : startThrowaway(distribution, home, durable, false);
        } catch (IOException e) {
            throw didNotStart(dialect, e);
        }
    }

    /** A throwaway server for an application's tests, on which the {@link #service} account may do anything. */
    public static EmbeddedDatabase startForApplication(Dialect dialect, Home home) {
        Distribution.missingArtifact(dialect).ifPresent(artifact -> {
            throw new DatabaseException(
                    "an embedded " + dialect.name() + " needs its binaries. Add the test dependency " + artifact);
        });
        try {
            return startThrowaway(Distribution.of(dialect, home), home, false, true);
        } catch (IOException e) {
            throw didNotStart(dialect, e);
        }
    }

    private static DatabaseException didNotStart(Dialect dialect, IOException cause) {
        String reason = cause instanceof FileSystemException
                ? "cannot write " + cause.getMessage() + ". Set LOCKSTEP_HOME to a directory that you can write."
                : cause.getMessage();
        return new DatabaseException("the embedded " + dialect.name() + " did not start: " + reason, cause);
    }

    static EmbeddedDatabase startThrowaway(
            Distribution distribution, Home home, boolean durable, boolean forApplication) throws IOException {
        Path template = CacheEntry.obtain(
                home.cache().resolve(distribution.id() + (forApplication ? "-application" : "") + "-template-1"),
                directory -> install(distribution, directory, forApplication));
        Path scratch = Directories.createPrivate(home.cache().resolve("scratch"));
        sweep(scratch);
        Path data = scratch.resolve(ProcessHandle.current().pid() + "-" + Secrets.randomHex(4));
        List<String> tether =
                List.of(data.toString(), template.resolve(DATA).toString(), distribution.stopSignal(false));
        return launch(distribution, tether, data, durable, Accounts.read(template), null);
    }

    private static EmbeddedDatabase startKept(Distribution distribution, Path directory) throws IOException {
        Directories.createPrivate(requireNonNull(directory.getParent()));
        FileChannel lock = FileChannel.open(
                directory.resolveSibling(directory.getFileName() + ".lock"),
                StandardOpenOption.CREATE,
                StandardOpenOption.WRITE);
        if (lock.tryLock() == null) {
            lock.close();
            throw new IOException("another Lockstep service is using " + directory
                    + ". Stop it, or give this one another LOCKSTEP_HOME.");
        }
        if (!Files.exists(directory)) {
            Path draft = directory.resolveSibling(directory.getFileName() + ".part");
            Directories.delete(draft);
            install(distribution, Directories.createPrivate(draft), false);
            Files.move(draft, directory, StandardCopyOption.ATOMIC_MOVE);
        }
        Path data = directory.resolve(DATA);
        awaitPredecessor(distribution.pidFile(data));
        List<String> tether = List.of("", "", distribution.stopSignal(true));
        return launch(distribution, tether, data, true, Accounts.read(directory), lock);
    }

    private static void install(Distribution distribution, Path directory, boolean forApplication) throws IOException {
        distribution.install(
                Directories.createPrivate(directory.resolve(DATA)), Accounts.create(directory), forApplication);
    }

    private static EmbeddedDatabase launch(
            Distribution distribution,
            List<String> tether,
            Path data,
            boolean durable,
            Accounts accounts,
            @Nullable FileChannel lock)
            throws IOException {
        for (int attempt = 1; ; attempt++) {
            int port = freePort();
            List<String> command = new ArrayList<>(List.of("sh", "-c", TETHER, "lockstep-tether"));
            command.addAll(tether);
            command.addAll(distribution.command(data, port, durable));
            WatchedProcess process =
                    WatchedProcess.start(new ProcessBuilder(command), distribution.readyLine(), line -> {});
            if (process.awaitReady(PATIENCE).isPresent()) {
                return new EmbeddedDatabase(process, distribution, port, accounts, lock);
            }
            process.close();
            // Another program can take the port between the look and the bind.
            if (attempt == PORT_TRIES || !process.lastWords().contains("Address already in use")) {
                throw new IOException("\n" + process.lastWords());
            }
        }
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    /** The server of a service that was just killed may still be shutting down. */
    private static void awaitPredecessor(Path pidFile) throws IOException {
        if (Files.exists(pidFile)) {
            Files.readAllLines(pidFile).stream()
                    .limit(1)
                    .flatMap(pid -> living(pid).stream())
                    .filter(process -> process.info().command().orElse("").matches(".*/(mariadbd|postgres)"))
                    .forEach(process -> process.onExit()
                            .completeOnTimeout(process, PATIENCE.toSeconds() / 2, TimeUnit.SECONDS)
                            .join());
        }
    }

    /** Removes the copies that a power cut left. A young one may belong to another machine that shares this home. */
    private static void sweep(Path scratch) throws IOException {
        try (Stream<Path> copies = Files.list(scratch)) {
            for (Path copy : copies.toList()) {
                boolean old = copy.toFile().lastModified()
                        < Instant.now().minus(Duration.ofDays(1)).toEpochMilli();
                if (old
                        && living(copy.getFileName().toString().replaceFirst("-.*", ""))
                                .isEmpty()) {
                    Directories.delete(copy);
                }
            }
        }
    }

    private static Optional<ProcessHandle> living(String pid) {
        return pid.matches("\\d{1,18}") ? ProcessHandle.of(Long.parseLong(pid)) : Optional.empty();
    }

    public Login service() {
        return service;
    }

    public String url(String database) {
        return urls.apply(database);
    }

    public Login scenarios() {
        return scenarios;
    }

    @Override
    public void close() {
        process.close();
        try {
            if (dataLock != null) {
                dataLock.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
