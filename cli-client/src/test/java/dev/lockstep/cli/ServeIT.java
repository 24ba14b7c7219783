package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Served;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The life of {@code serve}: restarts, crashes and company. */
class ServeIT {
    @Test
    void everyAcknowledgedWriteSurvivesAKillOfTheServiceAndOfTheDatabase() {
        Installation lab = new Installation();
        Crash ofService;
        try (Served served = lab.serve()) {
            ProcessHandle service = served.child().descendant("java");
            ofService = Crash.duringBench(served, service::destroyForcibly);
            assertThat(served.child().await().expect(3).err()).contains("the service ended");
        }
        Crash ofDatabase;
        try (Served served = lab.serve()) {
            ofService.assertSurvived(served);
            ProcessHandle database = served.child().descendant("mariadbd");
            ofDatabase = Crash.duringBench(served, database::destroyForcibly);
            assertThat(served.get("/api/items/int").statusCode()).isEqualTo(503);
            assertThat(served.get("/q/health/ready").statusCode()).isEqualTo(503);
        }
        try (Served served = lab.serve()) {
            ofDatabase.assertSurvived(served);
        }
    }

    @Test
    void commandsUseARunningServeRefuseASecondAndIgnoreADeadOne() {
        Installation lab = new Installation().with("LOCKSTEP_TOKEN", "open $esame");
        try (Served served = lab.serve()) {
            assertThat(lab.run("run", "lost-update").expect(0).err()).contains(served.url());
            assertThat(served.run("run", "lost-update").expect(3).err()).contains("LOCKSTEP_TOKEN");
            assertThat(lab.run("serve", "--port", "0").expect(3).err()).contains("already running at " + served.url());

            List<ProcessHandle> family = served.child().handle().descendants().toList();
            served.child().handle().destroyForcibly();
            Child.awaitGone(family);
            assertThat(lab.home().resolve("data/serve.json")).exists();
            assertThat(lab.run("run", "lost-update").expect(0).err()).doesNotContain(served.url());
        }
    }

    /** The embedded server of one service is the user's own server of another, with an account that has fewer rights. */
    @Test
    void onAUsersPostgresADeadlockIsStillRightWithoutTheRightToLowerItsTimeout() throws Exception {
        Installation host = new Installation();
        try (Served owner = host.serve("--db", "postgres")) {
            assertThat(host.run("run", "on-call").expect(0).err())
                    .as("a serve that had to build first is found too")
                    .contains(owner.url());
        }
        Path kept = host.home().resolve("data/postgres");
        Files.writeString(
                kept.resolve("data/postgresql.auto.conf"), "deadlock_timeout = 300ms\n", StandardOpenOption.APPEND);
        Files.writeString(
                kept.resolve("data/pg_hba.conf"),
                "host all postgres 127.0.0.1/32 trust\nhost all plain 127.0.0.1/32 scram-sha-256\n",
                StandardOpenOption.APPEND);
        try (Served unused = host.serve("--db", "postgres")) {
            String url = "jdbc:postgresql://127.0.0.1:"
                    + Files.readAllLines(kept.resolve("data/postmaster.pid")).get(3) + "/";
            try (Connection admin = DriverManager.getConnection(url + "postgres", "postgres", "");
                    Statement statement = admin.createStatement()) {
                statement.execute("create role plain login password 'pw'");
                statement.execute("create database shop");
                Installation guest = new Installation().with("LOCKSTEP_DB_PASSWORD", "pw");
                String[] check = {"check", "lock-order-deadlock", "--db-url", url + "shop", "--db-user", "plain"};
                String grant = "GRANT CREATE ON DATABASE shop TO plain;";
                assertThat(guest.run(check).expect(3).err()).contains(grant);
                statement.execute(grant);
                assertThat(guest.run(check).expect(0).out()).contains("4 passed");
            }
        }
    }
}
