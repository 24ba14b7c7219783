package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.cli.bench.Bench;
import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.cli.support.UserServer;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lockstep on a server that is not its own. */
class UserServerIT {
    private static final String SANDBOXES =
            "select schema_name from information_schema.schemata where schema_comment like '%sandbox'";
    private static UserServer server;

    @BeforeAll
    static void startServer(@TempDir Path directory) throws Exception {
        server = new UserServer(directory);
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    private static Installation lab() {
        return new Installation().with("LOCKSTEP_DB_PASSWORD", UserServer.PASSWORD);
    }

    private static Served serve() {
        return lab().serve("--db-url", server.url(), "--db-user", "lab");
    }

    @Test
    void theCataloguePassesAndNothingOfTheUsersIsTouched() throws SQLException {
        List<String> theirs = List.of("shop", "lockstep_mine", "lockstep_run_0123456789ab_1");
        for (String schema : theirs) {
            server.execute("create schema " + schema, "create table " + schema + ".item_none as select 42 as id");
        }
        String globals =
                "select concat(variable_name, variable_value) from information_schema.global_variables where variable_name not like 'gtid%' order by 1";
        List<String> before = server.execute(globals);
        Output output = lab().run("check", "--db-url", server.url() + "shop", "--db-user", "lab")
                .expect(0);
        assertThat(output.out()).contains("0 failed", "MariaDB 10.");
        for (String schema : theirs) {
            assertThat(server.execute("show tables from " + schema)).containsExactly("item_none");
            assertThat(server.execute("select id from " + schema + ".item_none"))
                    .containsExactly("42");
        }
        assertThat(server.execute(globals)).isEqualTo(before);
        assertThat(server.execute(SANDBOXES)).isEmpty();
    }

    @Test
    void aDriverOptionThatIsOverriddenIsNamed() {
        assertThat(lab().run(
                                "run",
                                "lost-update",
                                "--db-url",
                                server.url() + "?useAffectedRows=true",
                                "--db-user",
                                "lab")
                        .expect(0)
                        .out())
                .contains("useAffectedRows=true of the database URL was not used");
    }

    @Test
    void twoServicesLoseNothingAndOnlyTheSandboxesOfADeadOneAreCleared() throws SQLException {
        try (Served first = serve();
                Served second = serve()) {
            assertThat(first.child().handle().descendants().flatMap(process -> process.info().commandLine().stream()))
                    .noneMatch(line -> line.contains("s3cret"));
            CommandsIT.assertOnlyNoneLoses(first.json(
                            "bench",
                            "--url",
                            second.url(),
                            "--clients",
                            "64",
                            "--hold",
                            "1ms",
                            "--duration",
                            "250ms",
                            "--warmup",
                            "0")
                    .as(Bench.class));
            first.run("run", "lost-update").expect(0);
            List<String> ofFirst = server.execute(SANDBOXES);
            second.run("run", "lost-update").expect(0);
            assertThat(server.execute(SANDBOXES)).hasSize(2).containsAll(ofFirst);

            first.child().descendant("java").destroyForcibly();
            String claim = "select is_free_lock('" + ofFirst.get(0).replaceFirst("_\\d+$", "") + "')";
            Child.eventually().until(() -> server.execute(claim).contains("1"));
            // A failed set-up costs the sandbox, and making the next one is when orphans are cleared.
            assertThatThrownBy(() -> second.play("schema: [nonsense]\nsteps: [{T1: commit}]", Settings.UNSET))
                    .isInstanceOf(InputException.class);
            second.run("run", "lost-update").expect(0);
            assertThat(server.execute(SANDBOXES)).hasSize(1).doesNotContainAnyElementsOf(ofFirst);
        }
    }

    @Test
    void theServiceSaysThatItsDatabaseIsAwayAndRecoversWithEveryAcknowledgedWrite() {
        try (Served served = serve()) {
            served.run("run", "lost-update").expect(0);
            Crash crash = Crash.duringBench(served, server::kill);
            assertThat(served.get("/api/items/int").statusCode()).isEqualTo(503);
            assertThat(served.get("/q/health/ready").statusCode()).isEqualTo(503);
            assertThat(served.get("/q/health/live").statusCode()).isEqualTo(200);
            served.run("run", "lost-update").expect(3);

            server.start();
            Child.eventually()
                    .until(() -> served.get("/q/health/ready").statusCode() == 200
                            && served.get("/api/items/int").statusCode() == 200);
            crash.assertSurvived(served);
            served.run("run", "lost-update").expect(0);
            assertThat(served.child().soFar().err()).doesNotContain("\tat ", "s3cret");
        }
    }

    @Test
    void aMissingPrivilegeComesWithAGrantThatMendsIt() throws SQLException {
        Output refused = lab().run("run", "lost-update", "--db-url", server.url(), "--db-user", "weak")
                .expect(3);
        List<String> grants = refused.err()
                .lines()
                .map(String::strip)
                .filter(line -> line.startsWith("GRANT"))
                .toList();
        assertThat(grants)
                .containsExactly(
                        "GRANT ALL PRIVILEGES ON `lockstep\\_%`.* TO 'weak'@'%';",
                        "GRANT PROCESS ON *.* TO 'weak'@'%';");
        server.execute(grants.toArray(String[]::new));
        lab().run("run", "lock-order-deadlock", "--db-url", server.url(), "--db-user", "weak")
                .expect(0);
    }

    @Test
    void scenariosCanHaveAnAccountOfTheirOwn(@TempDir Path directory) throws Exception {
        server.execute(
                "create user guest@'%' identified by 'other'",
                "grant all privileges on `lockstep\\_run\\_%`.* to guest@'%'");
        Path nosy = Files.writeString(
                directory.resolve("nosy.yaml"),
                "steps:\n- T1: {sql: select * from lockstep_items.item_int}\n- T1: commit");
        Output output = lab().with("LOCKSTEP_DB_SCENARIO_PASSWORD", "other")
                .run(
                        "run",
                        nosy.toString(),
                        "--db-url",
                        server.url(),
                        "--db-user",
                        "lab",
                        "--db-scenario-user",
                        "guest");
        assertThat(output.expect(2).err()).contains("nosy.yaml:2", "denied to user 'guest'");
    }

    @Test
    void aWrongPasswordAnUnreachableHostAndAnUnsupportedServerEachExitThree() throws IOException {
        assertThat(lab().run("race", "--db-url", server.url() + "?password=guessed", "--db-user", "lab")
                        .expect(3)
                        .err())
                .contains("Access denied", "LOCKSTEP_DB_PASSWORD")
                .doesNotContain("guessed", "s3cret");
        assertThat(lab().run("race", "--db-url", "jdbc:mariadb://127.0.0.1:" + UserServer.freePort() + "/")
                        .expect(3)
                        .err())
                .contains("cannot connect", "refused");
        assertThat(Output.of("race", "--db-url", "jdbc:oracle:thin:@localhost")
                        .expect(3)
                        .err())
                .contains("unsupported");
        server.kill();
        server.start("--version=10.4.1-MariaDB");
        try {
            assertThat(lab().run("race", "--db-url", server.url(), "--db-user", "lab")
                            .expect(3)
                            .err())
                    .contains("unsupported server 10.4.1", "10.6");
        } finally {
            server.kill();
            server.start();
        }
    }

    @Test
    void aSchemaWithLockstepsNameThatItDidNotMakeIsLeftAlone() throws SQLException {
        server.execute("create schema lockstep_taken");
        assertThat(lab().with("LOCKSTEP_ITEMS_SCHEMA", "lockstep_taken")
                        .run("race", "--db-url", server.url(), "--db-user", "lab")
                        .expect(3)
                        .err())
                .contains("not made by Lockstep");
        assertThat(server.execute("show tables from lockstep_taken")).isEmpty();
    }
}
