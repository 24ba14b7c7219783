package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.bench.Bench;
import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.result.RunResult;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.testmysql.MySqlServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is MySQL's own. The catalogue, the locks, the verdicts and the entities run on it in their own tests. */
class MySqlIT {
    private final MySqlServer server = MySqlServer.shared();

    private Connection connect(String options) throws SQLException {
        return DriverManager.getConnection(server.url() + "?" + options, MySqlServer.USER, server.password());
    }

    private void execute(String... statements) throws SQLException {
        try (Connection connection = connect(MySqlServer.WITHOUT_TLS);
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        }
    }

    @Test
    void aTransactionThatHasOnlyReadIsSeenToWaitAndToHold() {
        RunResult run =
                Served.shared(Database.MYSQL).play("""
                schema: ['create table seat (id int primary key, code varchar(9) unique, n int)']
                given: [{sql: "insert into seat values (1, 'a, b', 0), (2, 'c', 0)"}]
                steps:
                - T1: {sql: "update seat set n = 1 where code = 'a, b'"}
                - T2: {sql: select n from seat where id = 2 for share}
                - T2: {sql: "select n from seat where code = 'a, b' for share"}
                - T3: {sql: update seat set n = 3 where id = 2}
                - T1: commit
                - T2: commit
                - T3: commit
                """, new Settings(Isolation.REPEATABLE_READ, null, null, null));

        assertThat(run.steps().subList(2, 4))
                .map(step -> step.lock().mode() + " " + step.lock().key() + " "
                        + step.lock().heldBy())
                .containsExactly("shared 'a, b' [T1]", "exclusive 2 [T2]");
    }

    @Test
    void aResultNamesNoSwitchThatTheServerLacks() {
        Served served = Served.shared(Database.MYSQL);

        assertThat(served.run("run", "lost-update").out()).contains("MySQL").doesNotContain("snapshot isolation");
        assertThat(served.run("check", "p4-lost-update").expect(0).out()).doesNotContain("snapshot isolation off");
    }

    @Test
    void aLockInASecondaryIndexIsNamedByItsColumn() {
        RunResult run =
                Served.shared(Database.MYSQL).play("""
                schema: ['create table job (id int primary key, state int, key state (state))']
                given: [{sql: "insert into job values (1, 0)"}]
                steps:
                - T1: {sql: select id from job where state = 0 for update}
                - T2: {sql: select id from job where state = 0 for update}
                - T1: commit
                - T2: commit
                """, new Settings(Isolation.READ_COMMITTED, null, null, null));

        assertThat(run.steps().get(1).lock().toString())
                .contains("a row with state = 0")
                .doesNotContain("row 0");
    }

    @Test
    void aDeadlockCitesNoStepThatCameAfterTheWait() {
        RunResult run =
                Served.shared(Database.MYSQL).play("""
                given: [{Item: {id: 1}}, {Item: {id: 2}}]
                steps:
                - T1: {bulk: update Item set amount = 1 where id = 1}
                - T2: {bulk: update Item set amount = 2 where id = 2}
                - T1: {bulk: update Item set amount = 3 where id = 2}
                - T2: {bulk: update Item set amount = 4 where id = 2}
                - T2: {bulk: update Item set amount = 5 where id = 1}
                - T1: commit
                - T2: commit
                """, new Settings(Isolation.READ_COMMITTED, null, null, null));

        assertThat(run.deadlocks().get(0).sides())
                .filteredOn(side -> side.tx().equals("T1"))
                .singleElement()
                .asString()
                .contains("since step 2")
                .doesNotContain("step 4", "or 4", "and 4");
    }

    @Test
    void aSharedLockCountsWhereverItsRowStandsAmongThoseThatWereRead() {
        RunResult run = Served.shared(Database.MYSQL).play("""
                given: [{Item: {id: 1}}, {Item: {id: 2}}, {Item: {id: 3}}]
                steps:
                - T1: {query: from Item}
                - T2: {query: from Item}
                - T1: {bulk: update Item set amount = 1 where id = 3}
                - T2: {bulk: update Item set amount = 2 where id = 3}
                - T1: commit
                - T2: commit
                """, new Settings(Isolation.SERIALIZABLE, null, null, null));

        assertThat(run.deadlocks().get(0).causes()).containsExactly("shared-then-exclusive");
    }

    @Test
    void aNoteSaysThatHibernateDropsTheDurationOfAWait() {
        RunResult run = Served.shared(Database.MYSQL).play("""
                given: [{Item: {id: 1}}]
                steps: [{T1: {find: Item, id: 1, mode: pessimistic-write, wait: 2s}}, {T1: commit}]
                """, Settings.UNSET);

        assertThat(run.steps().get(0).sql()).singleElement().asString().matches("select .* for update of \\w+");
        assertThat(run.notes()).anyMatch(note -> note.contains("no duration"));
    }

    @Test
    void theStoredItemsRaceAsDocumentedAndOnlyTheUnprotectedStrategyLoses() {
        Served served = Served.shared(Database.MYSQL);
        assertThat(served.run("race").expect(0).out()).containsPattern("MySQL \\d+\\.\\d+\\.\\d+");
        CommandsIT.assertOnlyNoneLoses(
                served.json("bench", "--clients", "16", "--hold", "1ms", "--duration", "150ms", "--warmup", "0")
                        .as(Bench.class));
    }

    @Test
    void aNewAccountGetsInWithTheDefaultAuthenticationAndIsToldTheGrantsThatItLacks() throws SQLException {
        execute("create user weak identified with caching_sha2_password by 'a secret'");
        Installation weak = new Installation().with("LOCKSTEP_DB_PASSWORD", "a secret");

        List<String> grants = weak.run("run", "lost-update", "--db-url", server.url(), "--db-user", "weak")
                .expect(3)
                .err()
                .lines()
                .map(String::strip)
                .filter(line -> line.startsWith("GRANT"))
                .toList();

        assertThat(grants)
                .containsExactly(
                        "GRANT ALL PRIVILEGES ON `lockstep\\_%`.* TO 'weak'@'%';",
                        "GRANT PROCESS ON *.* TO 'weak'@'%';",
                        "GRANT SELECT ON performance_schema.data_lock_waits TO 'weak'@'%';",
                        "GRANT SELECT ON performance_schema.data_locks TO 'weak'@'%';",
                        "GRANT SELECT ON performance_schema.threads TO 'weak'@'%';");
        execute(grants.toArray(String[]::new));
        assertThat(weak.run(
                                "run",
                                "lost-update",
                                "--isolation",
                                "serializable",
                                "--db-url",
                                server.url(),
                                "--db-user",
                                "weak")
                        .expect(0)
                        .out())
                .contains("Deadlock", "shared");
    }

    @Test
    void anAccountThatNeedsTlsGetsInWithConnectorJsOption() throws SQLException {

        execute("create user careful identified by 'a secret' require ssl", "grant all on *.* to careful");

        assertThat(new Installation()
                        .with("LOCKSTEP_DB_PASSWORD", "a secret")
                        .run(
                                "run",
                                "lost-update",
                                "--isolation",
                                "serializable",
                                "--db-url",
                                server.url() + "?sslMode=REQUIRED",
                                "--db-user",
                                "careful")
                        .expect(0)
                        .out())
                .contains("Deadlock", "shared");
    }

    @Test
    void theWrongProductInTheUrlOrNoUrlSaysWhatToWrite() {
        assertThat(new Installation()
                        .with("LOCKSTEP_DB_PASSWORD", server.password())
                        .run(
                                "race",
                                "--db-url",
                                server.url().replace("mysql", "mariadb") + "?allowPublicKeyRetrieval=true",
                                "--db-user",
                                MySqlServer.USER)
                        .expect(3)
                        .err())
                .contains("start the URL with jdbc:mysql:");
        assertThat(Output.of("race", "--db", "mysql").expect(2).err()).contains("--db-url jdbc:mysql:");
    }
}
