package dev.lockstep.testmysql;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.home.Secrets;
import dev.lockstep.home.WatchedProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Assumptions;

/** One MySQL on loopback for all the tests of a JVM, from the program that {@code MYSQLD} names. It ends with that JVM, and takes its files with it. */
public final class MySqlServer {
    /** It may do anything, and has MySQL's default authentication. */
    public static final String USER = "lab";

    /** Options for Connector/J. A handshake for each of the tests' connections takes time. */
    public static final String WITHOUT_TLS = "sslMode=DISABLED&allowPublicKeyRetrieval=true";

    private static final String SCRIPT = """
            mysqld=$1 port=$2; shift 2
            "$mysqld" "$@" --initialize-insecure || exit
            "$mysqld" "$@" --port="$port" --bind-address=127.0.0.1 --socket=mysql.sock --mysqlx=0 \\
                --init-file="$PWD/accounts.sql" </dev/null &
            read -r _
            kill -s KILL $!
            wait
            rm -rf "$PWD"
            """;

    private static @Nullable MySqlServer shared;

    private final String password = Secrets.randomHex(12);
    private final int port;
    private final WatchedProcess process;

    private MySqlServer(Path program) throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Path directory = Files.createTempDirectory("lockstep-test-mysql");

        Files.writeString(directory.resolve("accounts.sql"), """
                create user %1$s identified by '%2$s';
                grant all on *.* to %1$s with grant option;
                drop user root@localhost;
                """.formatted(USER, password));
        ProcessBuilder server = new ProcessBuilder(
                "sh",
                "-c",
                SCRIPT,
                "lockstep-test-mysql",
                program.toAbsolutePath().toString(),
                String.valueOf(port),
                "--no-defaults",
                "--user=" + System.getProperty("user.name"),
                "--datadir=" + directory.resolve("data"),
                "--character-set-server=utf8mb4",
                // No test needs it to survive a crash.
                "--innodb-flush-method=nosync",
                "--innodb-flush-log-at-trx-commit=0",
                "--sync-binlog=0",
                "--innodb-doublewrite=0",
                "--innodb-file-per-table=0");
        process = WatchedProcess.start(
                server.directory(directory.toFile()), "ready for connections. Version", line -> {});
        if (process.awaitReady(Duration.ofMinutes(2)).isEmpty()) {
            throw new IOException(program + " did not start.\n" + process.lastWords());
        }
    }

    /** Skips the calling test if none is named. */
    public static Path program() {
        Assumptions.assumeFalse(Boolean.getBoolean("everyday"), "-Deveryday leaves MySQL out");
        String program = requireNonNullElse(System.getenv("MYSQLD"), "");
        Assumptions.assumeFalse(
                program.isBlank(),
                "there is no MySQL: set MYSQLD to the path of a mysqld, such as that of conda-forge's mysql-server");
        return Path.of(program);
    }

    public static synchronized MySqlServer shared() {
        Path program = program();
        try {
            if (shared == null) {
                shared = new MySqlServer(program);
            }
            return shared;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** With no database and no account. */
    public String url() {
        return "jdbc:mysql://127.0.0.1:" + port + "/";
    }

    public String password() {
        return password;
    }
}
