package dev.lockstep.cli.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.home.CacheEntry;
import dev.lockstep.home.Directories;
import dev.lockstep.home.Home;
import dev.lockstep.home.Secrets;
import dev.lockstep.settings.Database;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/**
 * The service as built for a database. Quarkus fixes that at build time, so any but the
 * packaged one is a copy in the cache, which Quarkus builds again from itself.
 */
final class ServiceBuild {
    private static final String JAR = "quarkus-run.jar";
    /** Quarkus builds into a directory of this name, wherever the jar is. */
    private static final String APP = "quarkus-app";

    private static final String PREFIX = "service-";
    private static final Duration UNUSED = Duration.ofDays(7);

    private ServiceBuild() {}

    /** Its {@code quarkus-app} directory. */
    static Path obtain(Database database, Terminal terminal) throws IOException {
        Path packaged = packaged();
        if (database == Database.MARIADB) {
            return packaged;
        }
        Path cache = Home.fromEnvironment().cache();
        String key = Secrets.fingerprint(identity(packaged) + database + Jvm.usersOptions());
        Path copy = CacheEntry.obtain(cache.resolve(PREFIX + key), directory -> {
            terminal.note("Building the service for " + database.productName() + " (once)…");
            rebuild(packaged, Files.createDirectory(directory.resolve(APP)), database);
            removeUnused(cache);
        });
        copy.toFile().setLastModified(System.currentTimeMillis());
        return copy.resolve(APP);
    }

    private static Path packaged() throws IOException {
        String directory = System.getProperty("lockstep.service", System.getenv("LOCKSTEP_SERVICE"));
        if (directory == null || !Files.isRegularFile(Path.of(directory, JAR))) {
            throw new ServiceException("the packaged service is missing. Start Lockstep through its `lockstep` script,"
                    + " set LOCKSTEP_SERVICE to a quarkus-app directory, or give --url.");
        }
        return Path.of(directory).toRealPath();
    }

    /** Changes when the packaged service does, or moves. */
    private static String identity(Path packaged) throws IOException {
        MessageDigest digest = Secrets.sha256();
        for (Path file : Directories.list(packaged)) {
            digest.update(file.toString().getBytes(UTF_8));
            if (file.getFileName().toString().matches("(service-|dev\\.lockstep\\.|build-system).*")) {
                digest.update(Files.readAllBytes(file));
            }
        }
        return HexFormat.of().formatHex(digest.digest());
    }

    private static void rebuild(Path packaged, Path copy, Database database) throws IOException {
        for (String part : List.of(JAR, "app", "quarkus")) {
            Directories.copy(packaged.resolve(part), copy.resolve(part));
        }
        // The libraries are large, and only read.
        Files.createSymbolicLink(copy.resolve("lib"), packaged.resolve("lib"));
        List<String> options = List.of(
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Dquarkus.launch.rebuild=true",
                "-Dquarkus.datasource.db-kind=" + database.kind());
        Process process = Jvm.launcher(copy.resolve(JAR), options)
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            throw Jvm.failure(output);
        }
    }

    /** Each build of the service makes a new copy. */
    private static void removeUnused(Path cache) throws IOException {
        if (ServeRecord.running(Home.fromEnvironment()).isPresent()) {
            // It may have been running from one of them for longer than that.
            return;
        }
        long limit = Instant.now().minus(UNUSED).toEpochMilli();
        try (Stream<Path> entries = Files.list(cache)) {
            for (Path entry : entries.toList()) {
                if (entry.getFileName().toString().startsWith(PREFIX)
                        && Files.isDirectory(entry)
                        && entry.toFile().lastModified() < limit) {
                    Directories.delete(entry);
                }
            }
        }
    }
}
