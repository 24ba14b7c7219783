package dev.lockstep.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Scans a Quarkus suite that was written for H2, and has two profiles. */
class QuarkusScanIT {
    private static final String SOURCE = "src/it/club";

    private static Project club;
    private static Project.Output output;

    @BeforeAll
    static void scan() throws Exception {
        club = Project.copyOf(SOURCE, "club");
        output = club.maven("test", "-Dlockstep.scan", "-Plint");
        assertThat(output.status()).as(output.text()).isZero();
    }

    @Test
    void itFindsWhatWasPlantedAndNothingElse() throws IOException {
        assertThat(Project.findings(club.json("scan.json")))
                .containsExactly(
                        "data: Fees.charge, Fees.charge",
                        "data: POST /members, POST /members",
                        "data: POST /members/{member}/points, POST /members/{member}/points",
                        "data: Welcome.welcome, Welcome.welcome");
        assertThat(club.json("scan.json").get("skipped")).isEmpty();
    }

    @Test
    void theCallsOfEachProfileAreRaced() {
        assertThat(output.text().replaceAll("\\s+", " "))
                .contains(
                        "Tests run: 5, Failures: 0, Errors: 0",
                        "Seen: 7 calls to 7 routes and methods. Of those, 7 raced, 0 skipped");
    }

    @Test
    void copiesOfOneCallTakeHalfTheOrdersOfTwoThatDiffer() {
        assertThat(output.text()).contains("Bonus.grant, twice: 7 orders", "Renewals.renew and Bonus.grant: 14 orders");
    }

    @Test
    void theTestOfEachFindingCompilesAndFails() throws Exception {
        club.expectItsTestsToFail(SOURCE, "com/example/club");
    }
}
