package dev.lockstep.races;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.core.compare.JsonText;
import dev.lockstep.testkit.internal.results.AcceptedFindings;
import dev.lockstep.testkit.internal.results.ForkTurns;
import dev.lockstep.testkit.internal.results.ScanFiles;
import dev.lockstep.testkit.internal.results.ScanFinding;
import dev.lockstep.testkit.internal.results.ScanMerging;
import dev.lockstep.testkit.internal.results.ScanResult;
import dev.lockstep.testkit.internal.results.ScanRun;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What becomes of a scan's findings: its files, their merging, the accepted list and the options. */
class ScanResultsTest {
    private static final Path VERSION_1 = Path.of("src/test/resources/scan-version-1.json");

    @TempDir
    Path directory;

    private final ByteArrayOutputStream said = new ByteArrayOutputStream();

    @BeforeEach
    void reportHere() throws IOException {
        Files.createDirectory(directory.resolve(".git"));
        System.setProperty("lockstep.reports", directory.resolve("merged").toString());
    }

    @AfterEach
    void reportAsBefore() {
        System.clearProperty("lockstep.reports");
        System.clearProperty("lockstep.scan");
    }

    private int merge(Path... files) {
        PrintStream out = new PrintStream(said, true, UTF_8);
        return ScanMerging.run(Stream.of(files).map(Path::toString).toList(), out, out);
    }

    private Path shard(String name, ScanResult result) {
        ScanFiles.write(
                result,
                new AcceptedFindings(Set.of()),
                directory.resolve("shards").resolve(name));
        return directory.resolve("shards").resolve(name).resolve("scan.json");
    }

    @Test
    void aFileOfVersion1OpensWhole() throws IOException {
        assertThat(merge(VERSION_1)).isZero();

        assertThat(JsonText.parse(Files.readString(directory.resolve("merged/scan.json"))))
                .isPresent()
                .isEqualTo(JsonText.parse(Files.readString(VERSION_1)));
        assertThat(directory.resolve("merged/scan.html"))
                .content()
                .contains(ScanResult.read(VERSION_1).findings().get(0).id());
    }

    @Test
    void shardsMergeInAnyOrderAndShareAFindingOnce() {
        ScanResult whole = ScanResult.read(VERSION_1);
        List<ScanFinding> findings = whole.findings();
        Path one = shard(
                "one",
                new ScanResult(1, whole.calls(), whole.races(), List.of(), findings.subList(1, findings.size())));
        Path two = shard(
                "two",
                new ScanResult(
                        whole.seen() - 1, whole.calls(), whole.races(), whole.skipped(), findings.subList(0, 2)));

        for (Path[] given : new Path[][] {{one, two}, {two, one}, {directory.resolve("shards"), one}}) {
            assertThat(merge(given)).isZero();
            assertThat(ScanResult.read(directory.resolve("merged/scan.json"))).isEqualTo(whole);
        }
    }

    @Test
    void aMergeFailsOnAFindingOnlyIfAskedTo() {
        System.setProperty("lockstep.scan", "fail");

        assertThat(merge(VERSION_1)).isOne();
        assertThat(said.toString(UTF_8)).contains("lockstep-accepted.txt does not list");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            (?s).{200}$           |                 | has been cut short
            "version": ?1         | "version": 2    | has version 2 of the format
            "harm": ?"data"       | "harm": "much"  | harm
            "seen": ?\\d+         | "seen": "many"  | seen
            "findings"            | "found"         | findings
            """)
    void aFileThatCannotBeReadIsNamedAndNothingIsWritten(String part, String instead, String why) throws IOException {
        Path bad = Files.writeString(
                directory.resolve("bad.json"),
                Files.readString(VERSION_1).replaceFirst(part, instead == null ? "" : instead));

        assertThat(merge(VERSION_1, bad)).isEqualTo(2);
        assertThat(said.toString(UTF_8)).contains("bad.json", why).doesNotContain("\tat ");
        assertThat(directory.resolve("merged")).doesNotExist();
    }

    @Test
    void aScanThatRacedNothingDoesNotReadAsAPass() {
        assertThat(merge(shard("idle", new ScanResult(3, List.of("GET /"), List.of(), List.of(), List.of()))))
                .isZero();
        assertThat(said.toString(UTF_8)).contains("Nothing was raced, so nothing is known");
    }

    @Test
    void aWarningAboutRowsReachesTheSummary() {
        List<String> warnings = List.of("Some rows are not back yet.");
        assertThat(merge(
                        VERSION_1,
                        shard("late", new ScanResult(1, List.of(), List.of(), List.of(), List.of(), warnings))))
                .isZero();
        assertThat(said.toString(UTF_8)).contains("Warning: Some rows are not back yet.");
    }

    @Test
    void aShardThatIsMissingIsNoCleanShard() {
        assertThat(List.of(merge(), merge(directory), merge(directory.resolve("gone.json"))))
                .containsOnly(2);
        assertThat(said.toString(UTF_8)).contains("give the scan.json", "there is no scan.json under", "no such file");
    }

    @Test
    void theAcceptedListIsFoundFromAModuleAndCanHaveComments() throws IOException {
        List<ScanFinding> findings = ScanResult.read(VERSION_1).findings();
        Path module = Files.createDirectory(directory.resolve("module"));
        Files.writeString(
                directory.resolve("lockstep-accepted.txt"),
                "# known\r\n\r\n" + findings.get(0).id() + "  # for now\r\n",
                UTF_16);
        AcceptedFindings accepted = AcceptedFindings.near(module);

        assertThatCode(() -> accepted.requireAll(findings.subList(0, 1))).doesNotThrowAnyException();
        assertThatThrownBy(() -> accepted.requireAll(findings))
                .hasMessageContaining(findings.get(1).id())
                .hasMessageNotContaining(findings.get(0).id());
    }

    @Test
    void aLineThatIsNoIdIsNamed() throws IOException {
        Files.writeString(directory.resolve("lockstep-accepted.txt"), "# known\nabc123\n");

        assertThatThrownBy(() -> AcceptedFindings.near(directory))
                .hasMessageContaining("lockstep-accepted.txt, line 2: 'abc123'");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            lockstep.scan          | fial | true, fail, false
            lockstep.scan.fault    | true | no option of the scan
            lockstep.scan.seconds  | 0    | whole seconds
            lockstep.scan.observer | root | user:password
            """)
    void anOptionThatCannotBeReadIsRefused(String name, String value, String why) {
        Properties given = new Properties();
        given.setProperty(name, value);

        assertThatThrownBy(() -> ScanOptions.of(given))
                .hasMessageContaining("-D" + name)
                .hasMessageContaining(why);
    }

    @Test
    void aForkRacesOnlyOnceAnotherHasEndedItsClassOfTests() throws Exception {
        ScanRun run = new ScanRun(Files.createDirectories(directory.resolve("scan-parts/run")));
        Path otherFork = Files.createFile(run.directory()
                .resolve(ProcessHandle.current().parent().orElseThrow().pid() + ".testing"));
        CompletableFuture<Boolean> otherWasTesting = new CompletableFuture<>();
        Thread fork =
                new Thread(() -> new ForkTurns(run).race(() -> otherWasTesting.complete(Files.exists(otherFork))));

        fork.start();
        while (fork.isAlive() && fork.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
        }
        Files.delete(otherFork);

        assertThat(otherWasTesting.get(1, TimeUnit.MINUTES)).isFalse();
        fork.join();
    }

    /** As a JVM with that directory for its class path does. */
    private ScanResult scanSuite(String classes, List<ScanFinding> findings) throws IOException {
        String classPath = System.getProperty("java.class.path");
        Path compiled = Files.createDirectories(directory.resolve(classes));
        Files.setLastModifiedTime(
                Files.write(compiled.resolve("Some.class"), new byte[0]),
                FileTime.fromMillis(findings.hashCode() & 0xffffffL));
        System.setProperty("java.class.path", compiled.toString());
        try {
            ScanRun run = ScanRun.join(directory.resolve("merged"), List.of(classes));
            findings.forEach(finding -> ScanFiles.write(run.reports().resolve(finding.raceTestFile()), ""));
            run.add(new ScanResult(1, List.of(), List.of(), List.of(), findings));
            return run.publish(new AcceptedFindings(Set.of()));
        } finally {
            System.setProperty("java.class.path", classPath);
            System.clearProperty("lockstep.running.scan");
        }
    }

    @Test
    void aSuiteReplacesItsOwnFindingsAndKeepsThoseOfAnother() throws IOException {
        List<ScanFinding> all = ScanResult.read(VERSION_1).findings();
        Path damaged = Files.createDirectories(directory.resolve("merged/scan-parts/other-run"));
        Files.writeString(damaged.resolve("1-part.json"), "{");
        scanSuite("unit", all.subList(0, 1));
        assertThat(damaged).doesNotExist();
        Files.writeString(Files.createDirectories(damaged).resolve("1-part.json"), "{");
        assertThat(scanSuite("integration", all.subList(1, 2)).findings()).isEqualTo(all.subList(0, 2));
        assertThat(scanSuite("unit", List.of()).findings()).isEqualTo(all.subList(1, 2));
        assertThat(directory.resolve("merged").resolve(all.get(0).raceTestFile()))
                .doesNotExist();
        assertThat(directory.resolve("merged").resolve(all.get(1).raceTestFile()))
                .exists();
    }
}
