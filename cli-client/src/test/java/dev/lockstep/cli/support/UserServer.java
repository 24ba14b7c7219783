package dev.lockstep.cli.support;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assumptions;

/** The MariaDB that the system has installed, standing in for a user's own server. */
public final class UserServer implements AutoCloseable {
    public static final String PASSWORD = "s3cret $pa${ss}\\word";
    private static final Path PROGRAM = Path.of("/usr/sbin/mariadbd");

    private final Path directory;
    private final int port;
    private Child process;

    public UserServer(Path directory) throws IOException, SQLException {
        Assumptions.assumeTrue(
                Files.isExecutable(PROGRAM) || System.getenv("CI") != null, "these tests need Debian's mariadb-server");
        this.directory = directory;
        this.port = freePort();
        new Child(
                        new ProcessBuilder(
                                "mariadb-install-db",
                                "--no-defaults",
                                "--datadir=" + directory.resolve("data"),
                                "--auth-root-authentication-method=normal",
                                "--skip-test-db",
                                "--innodb-log-file-size=16M",
                                "--debug-no-sync",
                                "--user=" + System.getProperty("user.name")),
                        directory)
                .await()
                .expect(0);
        start();
        String secret = PASSWORD.replace("\\", "\\\\");
        execute(
                "create user lab@'%' identified by '" + secret + "'",
                "grant all privileges on *.* to lab@'%'",
                "create user weak@'%' identified by '" + secret + "'");
    }

    public static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    public void start(String... options) {
        List<String> command = new ArrayList<>(List.of(
                PROGRAM.toString(),
                "--no-defaults",
                "--datadir=" + directory.resolve("data"),
                "--bind-address=127.0.0.1",
                "--port=" + port,
                "--socket=mariadb.sock",
                "--innodb-log-file-size=16M",
                "--user=" + System.getProperty("user.name")));
        command.addAll(List.of(options));
        process = new Child(new ProcessBuilder(command), directory);
        Child.eventually().until(() -> process.soFar().expect(-1).err().contains("ready for connections"));
    }

    public void kill() {
        process.handle().destroyForcibly();
        process.await();
    }

    public String url() {
        return "jdbc:mariadb://127.0.0.1:" + port + "/";
    }

    /** Runs statements as the administrator, and gives the first column of the last. */
    public List<String> execute(String... statements) throws SQLException {
        List<String> values = new ArrayList<>();
        try (Connection connection = DriverManager.getConnection(url(), "root", "");
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                values.clear();
                for (ResultSet rows = statement.execute(sql) ? statement.getResultSet() : null;
                        rows != null && rows.next(); ) {
                    values.add(rows.getString(1));
                }
            }
        }
        return values;
    }

    @Override
    public void close() {
        kill();
    }
}
