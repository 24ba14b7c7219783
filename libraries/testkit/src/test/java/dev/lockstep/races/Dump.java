package dev.lockstep.races;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testmysql.MySqlServer;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Assumptions;

/** The rows and the schema of a database, by the server's own dump program. Counters are left out, since they never go back,
 * and so is the name of the tablespace, which MySQL spells out once a table has been rebuilt in it. */
final class Dump {
    private final ProcessBuilder program;

    /** The pool is that of {@link Db#plainAdminPool}. */
    Dump(Server server, HikariDataSource admin) {
        String port = String.valueOf(
                URI.create(admin.getJdbcUrl().substring("jdbc:".length())).getPort());
        String name = switch (server) {
            case MARIADB -> "mariadb-dump";
            case MYSQL -> MySqlServer.program().resolveSibling("mysqldump").toString();
            case POSTGRESQL -> requireNonNullElse(System.getenv("PG_DUMP"), "pg_dump");
        };
        program = new ProcessBuilder(
                server.isInnoDb()
                        ? List.of(
                                name,
                                "--no-defaults",
                                "-h127.0.0.1",
                                "-P" + port,
                                "-u" + admin.getUsername(),
                                "--skip-comments",
                                "--skip-lock-tables",
                                "--skip-extended-insert",
                                "--hex-blob",
                                "--routines",
                                "--default-character-set=utf8mb4",
                                Db.NAME)
                        : List.of(name, "-h127.0.0.1", "-p" + port, "-U" + admin.getUsername(), Db.NAME));
        program.environment().putAll(Map.of("MYSQL_PWD", Db.PASSWORD, "PGPASSWORD", Db.PASSWORD));
        program.redirectErrorStream(true);
    }

    /** Skips the test if there is no program for this server. */
    List<String> lines() {
        try {
            Process process = program.start();
            String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
            Assumptions.assumeFalse(
                    text.contains("server version mismatch"),
                    "pg_dump is older than the server: set PG_DUMP to a newer one");
            assertThat(process.onExit().join().exitValue()).as(text).isZero();
            return text.replaceAll(" AUTO_INCREMENT=\\d+| /\\*!50100 TABLESPACE `innodb_system` \\*/", "")
                    .lines()
                    .filter(line ->
                            !line.matches("\\\\(un)?restrict .*|SELECT pg_catalog.setval.*|SET @@GLOBAL.GTID_PURGED.*"))
                    .toList();
        } catch (IOException e) {
            return Assumptions.abort("there is no " + program.command().get(0) + " to dump the database with");
        }
    }
}
