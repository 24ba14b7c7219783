package dev.lockstep.acceptance;

import static dev.lockstep.acceptance.Project.all;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.SpecVersion;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Scans a Spring Boot suite that was written for H2, in two forks. */
class SpringScanIT {
    private static final String SOURCE = "src/it/bank";
    private static final List<String> PLANTED = List.of(
            "data: Billing.bill, Billing.bill",
            "data: POST /accounts/{id}/deposits, POST /accounts/{id}/deposits",
            "data: POST /members, POST /members",
            "data: POST /members/{id}/name, POST /members/{id}/bio",
            "error: Transfers.transfer, Transfers.transfer");

    private static Project bank;
    private static Project.Output output;
    private static JsonNode scan;

    @BeforeAll
    static void scan() throws Exception {
        bank = Project.copyOf(SOURCE, "bank");
        output = bank.maven("test", "-Dlockstep.scan=fail", "-Dlockstep.scan.faults", "-DforkCount=2", "-Plint");
        assertThat(bank.report("scan.json")).as(output.text()).exists();
        scan = bank.json("scan.json");
    }

    @Test
    void itFindsWhatWasPlantedAndNothingElseTheMostHarmfulFirst() {
        List<String> expected = new ArrayList<>(PLANTED);
        // A crash between the charge and the commit.
        expected.add(1, "data: Billing.bill");
        assertThat(Project.findings(scan)).containsExactlyElementsOf(expected);
    }

    @Test
    void everyTestPassesAndTheScanFailsTheBuild() {
        assertThat(output.text())
                .contains("Tests run: 10, Failures: 0, Errors: 0", "that lockstep-accepted.txt does not list");
        assertThat(output.status()).isOne();
    }

    @Test
    void aVersionConflictIsCounted() {
        assertThat(scan.get("versionConflicts").asInt()).isOne();
        assertThat(all(scan.get("races")))
                .filteredOn(race -> race.get("versionConflict").asBoolean())
                .singleElement()
                .asString()
                .contains("PUT /notes/{id}");
    }

    @Test
    void whatCannotBeRacedIsListedWithItsReason() {
        assertThat(all(scan.get("skipped")))
                .map(skip ->
                        skip.get("call").asText() + ": " + skip.get("reason").asText())
                .satisfiesExactly(
                        skip -> assertThat(skip).startsWith("Billing.open: an argument holds a java.util.stream."),
                        skip -> assertThat(skip).startsWith("Transfers.add: its test mocks a static method"),
                        skip -> assertThat(skip).startsWith("Transfers.transfer: its test mocks a static method"));
        assertThat(output.text().replaceAll("\\s+", " "))
                .contains(
                        "Seen: 16 calls to 11 routes and methods. Of those, 10 raced, 1 skipped, and 0 wrote nothing.",
                        "none of them cut short",
                        "Of those that were raced, 2 also had calls that were skipped.");
    }

    @Test
    void aShapeIsRacedOnceWhicheverTestsAndForksHaveIt() {
        assertThat(output.text().lines().filter(line -> line.matches("Lockstep: \\d+/\\d+ POST /members, twice.*")))
                .hasSize(1);
    }

    @Test
    void theSarifFitsItsSchemaAndPointsAtTheLines() throws IOException {
        JsonNode sarif = bank.json("scan.sarif");
        try (InputStream schema = getClass().getResourceAsStream("/schema/sarif-schema-2.1.0.json")) {
            assertThat(JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V7)
                            .getSchema(schema)
                            .validate(sarif))
                    .isEmpty();
        }
        List<String> lines = new ArrayList<>();
        for (JsonNode result : sarif.at("/runs/0/results")) {
            JsonNode place = result.at("/locations/0/physicalLocation");
            lines.add(Files.readAllLines(bank.directory()
                            .resolve(place.at("/artifactLocation/uri").asText()))
                    .get(place.at("/region/startLine").asInt() - 1)
                    .strip());
        }
        assertThat(lines)
                .containsExactly(
                        "Account account = accounts.findById(id).orElseThrow();",
                        "gateway.charge(id, bill.amount);",
                        "Account account = entities.find(Account.class, id);",
                        "if (members.existsByEmail(joining.email())) {",
                        "entities.find(Member.class, id).name = name;",
                        ".executeUpdate();");
    }

    @Test
    void aBrowserDrawsThePageAndTakesUsersTextForText(@TempDir Path profile) throws Exception {
        Optional<Path> chromium = Stream.of(System.getenv("PATH").split(":", -1))
                .flatMap(directory -> Stream.of("chromium", "chromium-browser", "google-chrome")
                        .map(name -> Path.of(directory, name)))
                .filter(Files::isExecutable)
                .findFirst();
        Assumptions.assumeTrue(
                chromium.isPresent() || System.getenv("CI") != null, "the page's test needs chromium on PATH");
        List<String> command = new ArrayList<>(List.of(
                chromium.orElseThrow().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + profile,
                "--dump-dom",
                bank.report("scan.html").toUri().toString()));
        if (System.getProperty("user.name").equals("root")) {
            command.add(1, "--no-sandbox");
        }

        String drawn = bank.run(command).text().replaceFirst("(?s).*?<main", "").replaceFirst("(?s)</main>.*", "");

        assertThat(drawn.split("class=\"lanes\"", -1))
                .hasSize(scan.get("findings").size() + 1);
        assertThat(drawn)
                .contains("&lt;img src=x onerror=alert(1)&gt;&lt;/script&gt;", "Billing.open", "Race.on(dataSource)")
                .doesNotContain("<img", "src=\"", "href=\"http");
    }

    @Test
    void theTestOfEachFindingCompilesAndFails() throws Exception {
        bank.expectItsTestsToFail(SOURCE, "com/example/bank");
    }

    @Test
    void acceptedIdsSurviveMovedLinesAndAnotherServer() throws Exception {
        Project moved = Project.copyOf(SOURCE, "bank-moved");
        for (String name : List.of("Counter", "Billing", "Transfers")) {
            Path file = moved.directory().resolve("src/main/java/com/example/bank/" + name + ".java");
            Files.writeString(file, "\n\n\n" + Files.readString(file));
        }
        Files.write(
                moved.directory().resolve("lockstep-accepted.txt"),
                all(scan.get("findings")).stream()
                        .map(finding -> finding.get("id").asText() + " # known")
                        .toList());

        Project.Output again = moved.maven("test", "-Dlockstep.scan=fail", "-Dlockstep.database=mariadb");

        assertThat(again.status()).as(again.text()).isZero();
        assertThat(Project.findings(moved.json("scan.json"))).containsExactlyElementsOf(PLANTED);
        assertThat(again.text()).contains("data, accepted");
    }

    @Test
    void noWriteIsPassedOverInSilence() throws Exception {
        Project quiet = Project.copyOf(SOURCE, "bank-cases");
        Project.Output cases = quiet.maven("test", "-Dlockstep.scan", "-Dtest=*Cases");
        assertThat(cases.status()).as(cases.text()).isZero();
        JsonNode result = quiet.json("scan.json");
        assertThat(cases.text()).contains("Wallet.increase, twice: ", "0 wrote nothing");
        assertThat(Project.findings(result))
                .contains(
                        "data: Branches.visit, Branches.visit",
                        "data: Wallet.addInterest, Wallet.addInterest",
                        "data: Wallet.halve, Wallet.halve",
                        "data: Wallet.negate, Wallet.negate",
                        "data: Wallet.withdraw, Wallet.withdraw");
        assertThat(all(result.get("skipped")))
                .map(skip ->
                        skip.get("call").asText() + ": " + skip.get("reason").asText())
                .satisfiesExactly(
                        skip -> assertThat(skip)
                                .startsWith("Branches.report: it writes to a database that is behind none"),
                        skip -> assertThat(skip).startsWith("Wallet.close: it wrote in its test, and did not when"));
    }
}
