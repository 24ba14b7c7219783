package dev.lockstep.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.BoundingBox;
import dev.lockstep.cli.CommandsIT;
import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Served;
import dev.lockstep.scenario.Catalogue;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The page and the HTML reports in a real browser, against the real service. */
class PageIT {
    private static Chromium chromium;

    @TempDir
    Path directory;

    @BeforeAll
    static void startBrowser() {
        chromium = new Chromium();
    }

    @AfterEach
    void closePages() {
        chromium.finishTest();
    }

    @AfterAll
    static void stopBrowser() {
        if (chromium != null) {
            chromium.close();
        }
    }

    private static Page open(String fragment) {
        return chromium.open(Served.shared().url() + "/" + fragment, 1440);
    }

    private static Page openLostUpdate() {
        Page page = open("");
        assertThat(page.locator(".cell.anomaly, .cell.safe")).hasCount(16);
        return page;
    }

    private static Page openByLink(String yaml) {
        return open("#scenario=shared&yaml=" + URLEncoder.encode(yaml, UTF_8));
    }

    private static Locator step(Page page, int number) {
        return page.getByLabel("Step " + number, new Page.GetByLabelOptions().setExact(true));
    }

    private Page report(String... command) throws IOException {
        String html = Served.shared()
                .run(Stream.concat(Stream.of(command), Stream.of("--format", "html"))
                        .toArray(String[]::new))
                .expect(0)
                .out();
        Assertions.assertThat(html).doesNotContainPattern("<(script|link|img)[^>]*(src|href)=");
        return chromium.open(
                Files.writeString(Files.createTempFile(directory, "report", ".html"), html)
                        .toUri()
                        .toString(),
                1100);
    }

    @Test
    void itOpensOnTheLostUpdateMatrixAndACellShowsItsRunWithTheWait() {
        Page page = openLostUpdate();
        assertThat(page.locator(".cell.anomaly")).hasCount(6);
        assertThat(page.locator("nav a")).hasCount(Catalogue.names().size());
        page.click("[data-cell='serializable int']");
        assertThat(page.locator(".failure")).containsText("LockAcquisitionException");
        assertThat(page.locator(".final")).containsText("110");
        BoundingBox began = page.locator(".card.waits").boundingBox();
        BoundingBox wait = page.locator(".wait").boundingBox();
        BoundingBox releaser = page.locator(".card[data-step='6']").boundingBox();
        Assertions.assertThat(wait.y).isBetween(began.y + began.height - 1, releaser.y);
        Assertions.assertThat(wait.y + wait.height).isGreaterThanOrEqualTo(releaser.y + releaser.height);
    }

    @Test
    void aChangedSettingRerunsAndTheAddressKeepsIt() {
        Page page = openLostUpdate();
        page.selectOption("#snapshotIsolation", "on");
        assertThat(page.locator(".failure")).containsText("snapshot-conflict");
        assertThat(page.locator(".cell.anomaly")).hasCount(4);
        assertThat(chromium.open(page.url(), 1440).locator(".failure")).containsText("snapshot-conflict");
    }

    @Test
    void stepsAreMovedEditedRemovedAndAddedByKeyboardAndMouse() throws IOException {
        Page page = openLostUpdate();
        step(page, 6).press("Alt+ArrowUp");
        assertThat(page.locator(".verdict")).containsText("T2's 120 was lost");
        assertThat(step(page, 5)).isFocused();

        step(page, 3).fill("T1: {add: {a.amount: 7}}");
        step(page, 3).press("Enter");
        assertThat(page.locator(".verdict")).containsText("ends at 127");

        page.locator("#steps .handle").nth(5).dragTo(page.locator("#steps li").nth(4));
        assertThat(page.locator(".verdict")).containsText("T1's 107 was lost");

        page.getByLabel("Remove step 6").click();
        assertThat(page.locator(".head").last()).containsText("open, rolled back");

        page.fill("#add-tx", "T2");
        page.selectOption("#add-kind", "commit");
        page.press("#add-tx", "Enter");
        assertThat(page.locator(".head").last()).containsText("committed");
        Assertions.assertThat(Files.readString(
                        page.waitForDownload(() -> page.click("#download")).path()))
                .isEqualTo(Catalogue.get("lost-update").text().replace("a.amount: 10", "a.amount: 7"));
    }

    @Test
    void aMistakeShowsAtItsLineAndGoesWhenItIsMended() {
        Page page = openLostUpdate();
        step(page, 1).press("Alt+ArrowDown");
        step(page, 2).press("Alt+ArrowDown");
        assertThat(page.locator("#mistake")).containsText("undefined variable 'a'");
        assertThat(step(page, 2)).hasAttribute("aria-invalid", "true");

        page.click("#yaml-tab");
        page.fill("#yaml", "steps:\n  - T1: flush\n  - T1: comit\n");
        assertThat(page.locator("#gutter .wrong")).hasText("3");
        page.fill("#yaml", "steps:\n  - T1: flush\n  - T1: commit\n");
        assertThat(page.locator(".verdict")).containsText("Run alone");
        assertThat(page.locator("#mistake")).isHidden();
    }

    @Test
    void exploreOpensItsWitnessAndAdviseNamesTheSafeSettings() {
        Page page = open("#scenario=on-call");
        assertThat(page.locator(".cell.anomaly")).hasCount(3);
        page.click("#explore");
        assertThat(page.locator("#job")).containsText("68 of 70 possible orders anomalous");
        assertThat(page.locator("#run")).containsText("An anomalous order");
        page.click("#advise");
        assertThat(page.locator(".choices li")).containsText(new String[] {"serializable"});
    }

    @Test
    void aDeadlockIsDrawnAsItsCircleAndIsNotGreen() {
        Page page = open("#scenario=lock-order-deadlock");
        assertThat(page.locator("#run .verdict.warning")).containsText("Safe, but fails");
        assertThat(page.locator("#run .card.waits")).containsText("has locked that row since step");
        assertThat(page.locator("#run .deadlock svg path")).hasCount(2);
        page.click("#explore");
        assertThat(page.locator("#job")).containsText("A transaction fails in 8 of them");
        assertThat(page.locator("#run")).containsText("An order that fails");
    }

    @Test
    void cancellingAnExplorationStopsItInTheService() {
        // No order can be skipped, because Lockstep does not understand DO.
        Page page = openByLink("steps:\n"
                + Stream.of("T1", "T2")
                        .map(tx -> ("- " + tx + ": {sql: do 1}\n").repeat(9) + "- " + tx + ": commit\n")
                        .collect(joining()));
        page.click("#trust");
        page.click("#explore");
        assertThat(page.locator("#job [role=status]")).containsText("played");
        page.getByText("Cancel").click();
        Child.eventually().until(() -> Served.shared().get("/q/metrics").body().contains("lockstep_sandboxes_busy 0"));
        assertThat(page.locator("#job")).isHidden();
    }

    @Test
    void aScenarioFromALinkRunsOnlyAfterAClickAndItsTextStaysText() {
        Page page = open("#scenario=nowait");
        assertThat(page.locator(".cell.safe")).hasCount(16);
        List<String> requests = new ArrayList<>();
        page.onRequest(request -> requests.add(request.url()));
        page.navigate(Served.shared().url() + "/#yaml=" + URLEncoder.encode(CommandsIT.HOSTILE, UTF_8));
        assertThat(page.locator("#run")).hasText("Nothing has run yet.");
        page.selectOption("#isolation", "serializable");
        assertThat(page.locator("#yaml")).hasValue(CommandsIT.HOSTILE);
        assertThat(page.locator("#explore")).isDisabled();
        Assertions.assertThat(requests).noneMatch(url -> url.contains("/api/runs"));

        page.click("#trust");
        assertThat(page.locator(".lanes")).containsText("<u>sql</u>");
        assertThat(page.locator("main :is(img, b, i, u, script)")).hasCount(0);
    }

    @Test
    void itFitsAPhone() {
        Page page = chromium.open(Served.shared().url() + "/#scenario=lost-update&isolation=serializable", 375);
        assertThat(page.locator(".cell.anomaly, .cell.safe")).hasCount(16);
        assertThat(page.locator(".failure")).isVisible();
        Assertions.assertThat(page.evaluate("document.documentElement.scrollWidth"))
                .isEqualTo(375);
    }

    @Test
    void itAsksForTheTokenAndSaysWhenTheServiceIsGone() {
        Page page;
        try (Served guarded =
                new Installation().with("LOCKSTEP_TOKEN", "sesame").serve()) {
            page = chromium.open(guarded.url(), 1440);
            page.fill("#token", "barley");
            page.press("#token", "Enter");
            assertThat(page.locator("#login")).containsText("refused");
            page.fill("#token", "sesame");
            page.press("#token", "Enter");
            assertThat(page.locator(".cell.anomaly, .cell.safe")).hasCount(16);
        }
        page.selectOption("#isolation", "serializable");
        assertThat(page.locator("#run [role=alert]")).containsText("does not answer");
    }

    @Test
    void eachReportDrawsItselfFromOneFile() throws IOException {
        Page hostile = report(
                "run",
                Files.writeString(directory.resolve("hostile.yaml"), CommandsIT.HOSTILE)
                        .toString());
        assertThat(hostile.locator(".lanes")).containsText("</script><u>sql</u>");
        assertThat(hostile.locator("main :is(img, b, i, u, script)")).hasCount(0);

        Page matrix = report("matrix", "lost-update");
        matrix.click("[data-cell='serializable none']");
        assertThat(matrix.locator(".wait")).isVisible();
        assertThat(report("explore", "lost-update").locator(".verdict")).containsText("was lost");
        assertThat(report("advise", "on-call").locator(".choices")).containsText("TRANSACTION_SERIALIZABLE");
        assertThat(report("matrix", "--anomalies", "--isolation", "repeatable-read")
                        .locator("table"))
                .containsText("read-only");
        assertThat(report("bench", "--clients", "1,2", "--duration", "50ms").locator("svg polyline"))
                .hasCount(10);
    }
}
