package dev.lockstep.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.api.Json;
import dev.lockstep.cli.bench.Bench;
import dev.lockstep.cli.run.AnomalyTable;
import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.Advice;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.w3c.dom.Document;

/** The commands against a running service. */
public class CommandsIT {
    public static final String HOSTILE = """
            name: "<img src=x onerror=alert(1)> | *name*"
            description: "</script><script>alert(1)</script>"
            given: [{Item: {id: 1, data: "<b>bold</b> \\e[31m 锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁锁"}}]
            steps:
              - "<i>T1</i>": {find: Item, id: 1}
              - "<i>T1</i>": {sql: "select '</script><u>sql</u> ]]> [link](x) \\a' as text"}
              - "<i>T1</i>": commit
            expect: [{when: {isolation: serializable, versioning: none}, saw: {1: {data: "<other> \\x01"}}}]
            """;

    @TempDir
    Path directory;

    private String file(String name, String text) throws IOException {
        return Files.writeString(directory.resolve(name), text).toString();
    }

    @ParameterizedTest
    @EnumSource
    void theWholeCataloguePassesItsChecks(Database database) {
        JsonNode checks = Served.shared(database).json("check").expect(0).json();
        assertThat(checks.get("runs").findValuesAsText("scenario")).containsAll(Catalogue.names());
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, off", "MARIADB, on", "POSTGRES, off"})
    void matrixAgreesWithRaceInEveryCell(Database database, String snapshotIsolation) {
        Function<Output, List<String>> cells = output -> Stream.of(
                        Json.newMapper().convertValue(output.expect(0).json().get("runs"), RunResult[].class))
                .map(run -> run.settings() + " " + run.verdict() + " "
                        + run.transactions().values().stream()
                                .map(unit -> unit.ending()
                                        + unit.waited()
                                        + (unit.failure() == null
                                                ? ""
                                                : unit.failure().exceptions()))
                                .toList())
                .toList();
        Served served = Served.shared(database);
        assertThat(cells.apply(served.json("matrix", "lost-update", "--snapshot-isolation", snapshotIsolation)))
                .hasSize(16)
                .isEqualTo(cells.apply(served.json("race", "--snapshot-isolation", snapshotIsolation)));
    }

    /** The table of Martin Kleppmann's Hermitage, in the columns G0 G1a G1b G1c OTV PMP G-single P4 G2-item G2. */
    @ParameterizedTest
    @CsvSource({
        "MARIADB, ynnnnnnnnn yyyyynnnnn yyyyyrrnnn yyyyyyyyyy",
        "POSTGRES, yyyyynnnnn yyyyynnnnn yyyyyyyynn yyyyyyyyyy"
    })
    void theAnomalyTableIsThePublishedOne(Database database, String published) {
        AnomalyTable table =
                Served.shared(database).json("matrix", "--anomalies").as(AnomalyTable.class);
        assertThat(table.levels().stream()
                        .map(level -> level.prevents().values().stream()
                                .map(word -> word.substring(0, 1))
                                .collect(joining()))
                        .collect(joining(" ")))
                .isEqualTo(published);
    }

    @Test
    void oneCellOfTheRaceShowsBothRequestsAndTheException() {
        assertThat(Served.shared()
                        .run("race", "--isolation", "Repeatable Read", "--versioning", "INT", "--hold", "2ms")
                        .expect(0)
                        .out())
                .contains("data='first'", "data='second'", "caused by org.hibernate.StaleObjectStateException");
    }

    @ParameterizedTest
    @CsvSource({"MARIADB, lock-then-insert", "MARIADB, lock-order-deadlock", "POSTGRES, lock-order-deadlock"})
    void repeatedRunsHaveOneOutcome(Database database, String scenario) {
        assertThat(Served.shared(database)
                        .run("run", scenario, "--repeat", "60")
                        .expect(0)
                        .out())
                .contains("T2 failed: deadlock", "60 runs, 1 distinct outcome.");
    }

    @Test
    void aTimelineShowsTheWaitItsReleaseAndWhatToCatch() {
        assertThat(Served.shared()
                        .run("run", "lost-update", "--isolation", "serializable")
                        .expect(0)
                        .out()
                        .replaceAll("\\s+", " "))
                .containsSubsequence(
                        "5 commit update",
                        "waits for a lock",
                        "6 commit",
                        "✗ deadlock",
                        "5 released by step 6",
                        "caused by",
                        "Final rows",
                        "Verdict: safe",
                        "catch jakarta.transaction.RollbackException",
                        "A retry");
    }

    @Test
    void everyTimelineFitsAHundredColumns() throws IOException {
        String eight = file(
                "eight.yaml",
                "given: [{Item: {id: 1}}]\nsteps:\n"
                        + Stream.of("{find: Item, id: 1, mode: pessimistic-write}", "commit")
                                .flatMap(step -> IntStream.rangeClosed(1, 8)
                                        .mapToObj(i -> "- a-long-name-for-number-" + i + ": " + step + "\n"))
                                .collect(joining()));
        for (String scenario : Stream.concat(
                        Stream.of(eight, file("hostile.yaml", HOSTILE)), Catalogue.names().stream())
                .toList()) {
            assertThat(Served.shared().run("run", scenario).expect(0).out().lines())
                    .allMatch(line -> Text.width(line) <= 100, scenario);
        }
    }

    /** T1 writes row 2, meets an error on row 1, catches it and commits. What is left shows what the error undid. */
    @ParameterizedTest
    @CsvSource({
        "MARIADB, for update nowait, false, committed, 5",
        "MARIADB, for update, true, committed, 0",
        "POSTGRES, for update nowait, false, lock-timeout, 0",
        "POSTGRES, for update, true, snapshot-conflict, 0"
    })
    void someErrorsUndoOneStatementAndSomeTheWholeTransaction(
            Database database, String lock, boolean t2Commits, String ending, long amount) {
        RunResult run = Served.shared(database)
                .play(
                        """
                given: [{Item: {id: 1}}, {Item: {id: 2}}]
                steps:
                - T1: {find: Item, id: 2}
                - T1: {sql: "update ${Item} set amount = 5 where id = 2"}
                - T2: {sql: "update ${Item} set amount = 1 where id = 1"}
                - T2: %s
                - T1: {sql: "select amount from ${Item} where id = 1 %s", catch: true}
                - T1: commit
                - T2: commit
                """.formatted(t2Commits ? "commit" : "flush", lock),
                        new Settings(Isolation.REPEATABLE_READ, null, database == Database.MARIADB && t2Commits, null));
        assertThat(run.transactions().get("T1").ending()).isEqualTo(ending);
        assertThat(run.finalRows().get("Item").get(1)).containsEntry("amount", amount);
        assertThat(run.verdict() == Verdict.ANOMALY)
                .as("a commit that kept none of its writes")
                .isEqualTo(ending.equals("committed") && amount == 0);
    }

    @Test
    void postgresSaysWhatItsReadUncommittedIsAndThatItHasNoSnapshotSwitch() {
        Served postgres = Served.shared(Database.POSTGRES);
        assertThat(postgres.run("run", "g1a-aborted-read", "--isolation", "read-uncommitted")
                        .out())
                .contains("behaves as read-committed");
        assertThat(postgres.run("run", "lost-update", "--snapshot-isolation", "on")
                        .expect(2)
                        .err())
                .contains("PostgreSQL", "does not have");
        assertThat(postgres.json("advise", "on-call").as(Advice.class).unsafe()).hasSize(2);
    }

    @Test
    void checkShowsExpectedBesideActualAndReportsWhatMatchedNoRun() throws Exception {
        String wrong = file(
                "wrong.yaml",
                Catalogue.get("whole-second-version").text().replace("verdict: anomaly", "verdict: safe"));
        String elsewhere =
                file("elsewhere.yaml", "steps: [{T1: commit}]\nexpect: [{when: {database: postgres}, verdict: safe}]");
        Path xml = directory.resolve("junit.xml");
        assertThat(Served.shared()
                        .run("check", directory.toString(), "--junit", xml.toString())
                        .expect(1)
                        .out())
                .containsPattern("verdict +safe +anomaly")
                .contains("another database", "nothing was checked", "0 passed, 2 failed, 1 not run");
        Document suite =
                DocumentBuilderFactory.newDefaultInstance().newDocumentBuilder().parse(xml.toFile());
        assertThat(List.of(
                        suite.getElementsByTagName("failure").getLength(),
                        suite.getElementsByTagName("skipped").getLength()))
                .containsExactly(2, 1);
        assertThat(Double.parseDouble(suite.getDocumentElement().getAttribute("time")))
                .isPositive();
        assertThat(suite.getElementsByTagName("testcase")
                        .item(0)
                        .getAttributes()
                        .getNamedItem("time")
                        .getNodeValue())
                .matches("\\d+\\.\\d{3}");
        String broken = file("broken.yaml", "steps: [{T1: {sql: selct 1}}, {T1: commit}]\nexpect: [{verdict: safe}]");
        Output partly = Served.shared().run("check", broken, "nowait").expect(2);
        assertThat(partly.out()).contains("4 passed, 1 failed");
        assertThat(partly.err()).contains("broken.yaml:1");
        Served.shared().run("check", wrong).expect(1);
        Served.shared().run("check", elsewhere).expect(1);
    }

    @Test
    void usersTextStaysTextInTheTerminalInMarkdownAndInXml() throws Exception {
        String hostile = file("hostile.yaml", HOSTILE);
        assertThat(Served.shared().run("run", hostile).expect(0).out())
                .contains("\\u001b[31m", "<b>bold</b>")
                .doesNotContain("\u001b", "\u0007");
        assertThat(Served.shared()
                        .run("run", hostile, "--format", "markdown")
                        .expect(0)
                        .out())
                .contains("&lt;img", "\\| \\*name\\*", "\\[link\\]")
                .doesNotContainPattern("<(?!br>)");
        Path xml = directory.resolve("junit.xml");
        Served.shared().run("check", hostile, "--junit", xml.toString()).expect(1);
        Document suite =
                DocumentBuilderFactory.newDefaultInstance().newDocumentBuilder().parse(xml.toFile());
        assertThat(suite.getElementsByTagName("failure").item(0).getTextContent())
                .contains("<other> \\u0001", "<b>bold</b>");
    }

    @Test
    void exploreSavesAWitnessThatRunReproduces() {
        String witness = directory.resolve("witness.yaml").toString();
        assertThat(Served.shared()
                        .run("explore", "on-call", "--save", witness, "--fail-on-anomaly")
                        .expect(1)
                        .out())
                .contains("all 70 possible orders", "Anomalous: 68");
        assertThat(Served.shared().json("run", witness).as(RunResult.class).verdict())
                .isEqualTo(Verdict.ANOMALY);
        assertThat(Served.shared()
                        .run("explore", "on-call", "--isolation", "serializable", "--fail-on-anomaly")
                        .expect(0)
                        .out())
                .contains("Safe in every order");
        assertThat(Served.shared()
                        .run("explore", "on-call", "--isolation", "serializable", "--sample", "500")
                        .expect(0)
                        .out())
                .contains("sample")
                .doesNotContain("every order");
    }

    @Test
    void adviceNamesWhatToWrite() {
        assertThat(Served.shared()
                        .run("advise", "lost-update", "--isolation", "read-committed")
                        .expect(0)
                        .out())
                .containsSubsequence(
                        "1. read-committed",
                        "PESSIMISTIC_WRITE",
                        "read-committed, versioning int",
                        "@Version int",
                        "Not safe");
    }

    @Test
    void diffPairsRunsAcrossSnapshotIsolationAndShowsOnlyWhatChanged() throws IOException {
        String off = file(
                "off.json",
                Served.shared()
                        .json("matrix", "lost-update", "--snapshot-isolation", "off")
                        .out());
        String again = file(
                "again.json",
                Served.shared()
                        .json("matrix", "lost-update", "--snapshot-isolation", "off")
                        .out());
        String on = file(
                "on.json",
                Served.shared()
                        .json("matrix", "lost-update", "--snapshot-isolation", "on")
                        .out());
        assertThat(Output.of("diff", off, again).expect(0).out()).isEqualTo("0 of 16 runs changed.\n");
        assertThat(Output.of("diff", off, on).expect(1).out())
                .contains("4 of 16 runs changed", "snapshot-conflict")
                .doesNotContain("read-committed");
        assertThat(Output.of(
                                "diff",
                                off,
                                file(
                                        "list.json",
                                        Output.of("list", "--format", "json").out()))
                        .expect(2)
                        .err())
                .contains("list.json is not");
    }

    @Test
    void benchLosesUpdatesOnlyWithNoStrategyAndRemovesItsRows() {
        String before = Served.shared().get("/api/items/none").body()
                + Served.shared().get("/api/items/int").body();
        assertOnlyNoneLoses(Served.shared()
                .json("bench", "--clients", "64", "--hold", "1ms", "--duration", "250ms", "--warmup", "0")
                .as(Bench.class));
        assertThat(Served.shared().get("/api/items/none").body()
                        + Served.shared().get("/api/items/int").body())
                .isEqualTo(before);
        assertThat(Served.shared(Database.POSTGRES)
                        .run("bench", "--clients", "2,4", "--duration", "100ms")
                        .expect(0)
                        .out())
                .contains("2 clients on 1 row", "4 clients on 1 row", "synchronous_commit=on", "closed-loop");
    }

    static void assertOnlyNoneLoses(Bench bench) {
        assertThat(bench.strategies()).hasSize(5).allSatisfy(one -> {
            assertThat(one.committed()).as(one.name()).isPositive();
            assertThat(Long.signum(one.lostUpdates()))
                    .as(one.name())
                    .isEqualTo(one.name().equals("none") ? 1 : 0);
        });
    }
}
