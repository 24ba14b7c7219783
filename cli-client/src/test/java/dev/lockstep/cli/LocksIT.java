package dev.lockstep.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Served;
import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Failure;
import dev.lockstep.result.Lock;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What is told of waits, deadlocks and failures. */
class LocksIT {
    private static final String TABLES = """
            schema:
            - create table doc (id int primary key, k varchar(20), n int, note varchar(9))
            - create index doc_key on doc (k)
            - create table page (id int primary key, doc_id int, foreign key (doc_id) references doc (id))
            given: [{sql: "insert into doc values (-1, 'a', 0, 'x'), (2, 'z', 0, 'y'), (3, 'zz', 0, 'z')"}]
            steps:
            """;

    /** Each statement is "T1 sql". All commit in the end. */
    private static String scenario(String... statements) {
        return TABLES
                + Stream.of(statements)
                        .map(line -> "- " + line.substring(0, 2) + ": {sql: \"" + line.substring(3) + "\"}\n")
                        .collect(joining())
                + Stream.of(statements)
                        .map(line -> "- " + line.substring(0, 2) + ": commit\n")
                        .distinct()
                        .collect(joining());
    }

    private static RunResult play(Database database, String... statements) {
        return Served.shared(database).play(scenario(statements), Settings.UNSET);
    }

    private static String text(Database database, String... arguments) {
        return Served.shared(database).run(arguments).out().replaceAll("\\s+", " ");
    }

    @Test
    void aWaitForAGapNamesItsIndexItsKeyAndItsHolder() {
        assertThat(play(
                                Database.MARIADB,
                                "T1 select n from doc",
                                "T2 select * from doc where k = 'm' for update",
                                "T1 insert into doc values (9, 'm', 0, '')")
                        .steps()
                        .get(2)
                        .lock())
                .isEqualTo(
                        new Lock(
                                "doc",
                                "doc_key",
                                "exclusive",
                                "gap",
                                "'z'",
                                List.of("T2"),
                                "wants to insert into the gap before 'z' in index doc_key of doc; T2 has locked that gap since step 2"));
    }

    @ParameterizedTest
    @EnumSource
    void theHolderIsToldFromBystandersAndFromThoseWhoQueue(Database database) {
        RunResult run = play(
                database,
                "T1 update doc set n = 1 where id = -1",
                "T2 update doc set n = 1 where id = 2",
                "T3 update doc set n = 2 where id = -1",
                "T4 update doc set n = 3 where id = -1");
        assertThat(run.steps().subList(2, 4))
                .map(step -> step.lock().text())
                .containsOnly("wants an exclusive lock on row -1 of doc; T1 has locked that row since step 1");
    }

    @ParameterizedTest
    @EnumSource
    void aCircleOfThreeIsToldFromItsVictim(Database database) {
        RunResult run = play(
                database,
                "T1 update doc set n = 1 where id = -1",
                "T2 update doc set n = 1 where id = 2",
                "T3 update doc set n = 1 where id = 3",
                "T1 update doc set n = 2 where id = 2",
                "T2 update doc set n = 2 where id = 3",
                "T3 update doc set n = 2 where id = -1");
        assertThat(run.transactions().get("T3").ending()).isEqualTo("deadlock");

        Deadlock deadlock = run.deadlocks().get(0);
        assertThat(deadlock.sides())
                .map(side -> side.tx() + " " + side.step() + " " + side.lock().key() + " "
                        + side.lock().heldBy())
                .containsExactly("T3 6 -1 [T1]", "T1 4 2 [T2]", "T2 5 3 [T3]");
        assertThat(deadlock.sides().get(0).lock().text()).endsWith("since step 1");
        assertThat(deadlock.sides().get(0).statement()).isEqualTo("update doc set n = 2 where id = -1");
        assertThat(deadlock.causes()).containsExactly("opposite-order");
    }

    @ParameterizedTest
    @EnumSource
    void aForeignKeysSharedLockIsUpgraded(Database database) {
        assertThat(play(
                                database,
                                "T1 insert into page values (1, 2)",
                                "T2 insert into page values (2, 2)",
                                "T1 select n from doc where id = 2 for update",
                                "T2 select n from doc where id = 2 for update")
                        .deadlocks())
                .singleElement()
                .satisfies(deadlock -> assertThat(deadlock.causes()).containsExactly("shared-then-exclusive"));
    }

    @Test
    void gapsAndScansAreCausesOfTheirOwn() {
        assertThat(Served.shared()
                        .play(Catalogue.get("lock-then-insert").text(), Settings.UNSET)
                        .deadlocks()
                        .get(0)
                        .causes())
                .containsExactly("gap-then-insert");
        assertThat(play(
                                Database.MARIADB,
                                "T1 update doc set n = 1 where id = 3",
                                "T2 update doc set n = 2 where note = 'y'",
                                "T1 update doc set n = 1 where id = -1")
                        .deadlocks()
                        .get(0)
                        .causes())
                .containsExactly("unindexed-scan");
    }

    @Test
    void postgresNamesTheTrigger() throws IOException {
        RunResult run = Served.shared(Database.POSTGRES)
                .play(
                        Files.readString(Path.of("src/test/resources/verdict/placeholder-in-function.yaml")),
                        Settings.UNSET);
        assertThat(run.deadlocks().get(0).detail())
                .anyMatch(line -> line.matches("Detail: Retry waits .* blocked by Finish."));
        assertThat(run.deadlocks().get(0).sides())
                .map(side -> side.lock().table())
                .containsExactly("taskresult", "task");
        RunResult inTrigger = Served.shared(Database.POSTGRES)
                .play(
                        Files.readString(Path.of("src/test/resources/verdict/placeholder-in-function.yaml"))
                                .replace("  - Finish: commit\n", "  - Finish: {lock: r, mode: pessimistic-write}\n")
                                .replace("  - Retry: commit", "  - Finish: commit\n  - Retry: commit"),
                        Settings.UNSET);
        assertThat(inTrigger.deadlocks().get(0).detail()).anyMatch(line -> line.contains("touch_task()"));
    }

    @Test
    void deadlocksAtTheSameTimeAreNotMixedUp() {
        IntStream.range(0, 24).parallel().forEach(run -> {
            int row = run % 2 == 0 ? -1 : 3;
            RunResult result = play(
                    Database.MARIADB,
                    "T1 update doc set n = 1 where id = 2",
                    "T2 update doc set n = 1 where id = " + row,
                    "T1 update doc set n = 2 where id = " + row,
                    "T2 update doc set n = 2 where id = 2");
            assertThat(result.deadlocks())
                    .singleElement()
                    .satisfies(deadlock -> assertThat(deadlock.sides())
                            .map(side -> side.lock().key())
                            .containsExactly("2", "" + row));
        });
    }

    @Test
    void exploreGivesBothAnswersAndFailsOnWhatItIsAsked(@TempDir Path directory) {
        assertThat(text(Database.MARIADB, "explore", "lock-order-deadlock"))
                .containsSubsequence(
                        "The simplest order that ends in deadlock",
                        "Deadlock: T",
                        "opposite orders",
                        "Data: Safe in every order",
                        "Failures: A transaction fails in");
        String saved = directory.resolve("deadlock.yaml").toString();
        Served.shared()
                .run("explore", "lock-order-deadlock", "--fail-on", "anomaly,stale-version")
                .expect(0);
        Served.shared()
                .run("explore", "lock-order-deadlock", "--fail-on", "failure")
                .expect(1);
        Served.shared()
                .run("explore", "lock-order-deadlock", "--fail-on", "deadlock", "--save", saved)
                .expect(1);
        assertThat(text(Database.MARIADB, "run", saved)).contains("Verdict: safe data, but", "(deadlock)");
        assertThat(Served.shared()
                        .run("explore", "lock-order-deadlock", "--fail-on", "dedlock")
                        .expect(2)
                        .err())
                .contains("--fail-on takes");
    }

    @Test
    void adviceEndsADeadlockOrSaysThatNoSettingDoes() {
        assertThat(text(Database.MARIADB, "advise", "lock-order-deadlock"))
                .contains("No setting ends the deadlock", "opposite orders")
                .doesNotContain("Nothing to change");
        assertThat(text(Database.MARIADB, "advise", "lock-then-insert"))
                .contains("1. read-committed")
                .doesNotContain("No setting ends", "Nothing to change");
    }

    @Test
    void noVersionIsSuggestedForWhatIsOnlyInserted(@TempDir Path directory) throws IOException {
        String insert =
                "- T%d: {query: select count(*) from Task}\n- T%<d: {persist: Task, values: {id: %<d}}\n- T%<d: commit\n";
        Path file = Files.writeString(
                directory.resolve("inserts.yaml"), "steps:\n" + insert.formatted(1) + insert.formatted(2));
        assertThat(text(
                        Database.MARIADB,
                        "advise",
                        file.toString(),
                        "--isolation",
                        "read-committed",
                        "--lock-mode",
                        "none"))
                .contains("Not safe")
                .doesNotContain("@Version");
        assertThat(text(
                        Database.MARIADB,
                        "advise",
                        "src/test/resources/verdict/lazy-collection-add.yaml",
                        "--isolation",
                        "read-committed",
                        "--lock-mode",
                        "none"))
                .contains("Member has no @Version");
    }

    @ParameterizedTest
    @EnumSource
    void aTransactionThatConflictsWithItselfIsToldFromOneThatLostARace(Database database) throws IOException {
        Failure own = Served.shared(database)
                .play(
                        Files.readString(Path.of("src/test/resources/verdict/version-cut-by-its-column.yaml")),
                        Settings.UNSET)
                .transactions()
                .get("T1")
                .failure();
        assertThat(own.failsAlone()).isTrue();
        assertThat(own.advice())
                .contains("a retry will not help", "secondPrecision")
                .containsPattern("expected version .*:\\d\\d\\.\\d+.* and the row has ");
        Failure lost = Served.shared(database)
                .play(
                        Catalogue.get("lost-update").text(),
                        new Settings(Isolation.READ_COMMITTED, Versioning.INT, null, null))
                .transactions()
                .get("T2")
                .failure();
        assertThat(lost.failsAlone()).isFalse();
        assertThat(lost.advice()).contains("A retry helps");
    }
}
