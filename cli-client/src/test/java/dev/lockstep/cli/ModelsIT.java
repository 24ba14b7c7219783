package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.cli.support.Shop;
import dev.lockstep.home.Directories;
import dev.lockstep.result.RowText;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Models with something odd in each, all in one application: src/test/resources/models. */
class ModelsIT {

    private static final Path FILES = Path.of("src/test/resources/models");

    @TempDir
    static Path directory;

    private static Served likeQuarkus;
    private static Served likeSpring;

    @BeforeAll
    static void serve() throws IOException {
        Path classes = Shop.compile(
                directory, Files.readString(FILES.resolve("declarations.txt")).strip());
        for (String missing : List.of("shop/Codes.class", "shop/Splitter.class", "shop/Gone.class", "javax", "org")) {
            Directories.delete(classes.resolve(missing));
        }
        likeQuarkus = new Installation().serve("--entities", classes.toString());
        likeSpring = new Installation()
                .serve("--entities", classes.toString(), "--like", "spring-boot", "--hibernate", "jdbc.batch_size=20");
    }

    @AfterAll
    static void stop() {
        likeQuarkus.close();
        likeSpring.close();
    }

    private static RunResult starter(Served served, String entity) {
        return served.play(served.run("init", entity).expect(0).out(), Settings.UNSET);
    }

    private static RunResult play(Served served, String file) throws IOException {
        return served.play(Files.readString(FILES.resolve(file + ".yaml")), Settings.UNSET);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Receipt | closedAt |
            Ledger  | amount   | Envers audits Ledger
            Crate   | amount   |
            Box     | shelf    | without bytecode enhancement
            Odd     | size     | would not notice changes
            Ticket  | amount   | The listener shop.Stamper was skipped
            Form    | amount   |
            Sign    | texts    |
            Leaflet | amount   |
            Room    | amount   | one tenant
            Signup  | age      |
            Advert  | views    | The second-level cache is off
            Advert  | views    | come from a counter in memory
            Advert  | views    | @Table on shop.Legacy was passed over
            Voucher | amount   | own generator of ids does not start
            User    | order    | quotes around order
            Link    | bin      |
            Crew    | code     |
            Photo   | likes    |
            """)
    void anEntityWithNoVersionGoesFromInitToAnAnomaly(String entity, String attribute, String note) {
        RunResult run = starter(likeQuarkus, entity);

        assertThat(run.verdict()).isEqualTo(Verdict.ANOMALY);
        assertThat(run.steps().get(5).sql())
                .singleElement()
                .asString()
                .startsWith("update")
                .contains(attribute);
        if (note == null) {
            assertThat(run.notes()).isEmpty();
        } else {
            assertThat(run.notes()).anyMatch(each -> each.contains(note));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Badge    | shop.Badge needs the class shop.Codes | another --entities
            Tag      | needs the class shop.Splitter         | shop.Words
            Needy    | shop.Needy needs the class shop.Gone  | another --entities
            Two      | shop.Two has 2 @Version               | (a, b)
            Nameless | shop.Nameless                         | identifier
            Old      | shop.Old                              | javax.persistence
            Note     | removed_at                            | --like spring-boot
            Opaque   | Give Opaque.scan a value              | does not run yet
            Bins     | unknown entity                        | Did you mean 'Bin'
            """)
    void whatCannotRunIsNamedWithItsCause(String entity, String what, String why) {
        assertThat(likeQuarkus.run("init", entity).expect(2).err())
                .contains(what, why)
                .doesNotContain("\tat ");
    }

    @Test
    void aCollectionThatMustNotBeEmptyIsFilledAndLoadedForItsValidation() {
        RunResult run = starter(likeQuarkus, "Member");

        assertThat(run.verdict()).isEqualTo(Verdict.ANOMALY);
        assertThat(run.steps().get(5).sql())
                .satisfiesExactly(
                        sql -> assertThat(sql).startsWith("select").contains("Member_Bin"),
                        sql -> assertThat(sql).isEqualTo("update Member set logins=3 where id=1"));
        assertThat(run.notes()).isEmpty();
    }

    @Test
    void aStarterWhoseChangesDoNotMeetIsNotCalledFinished() {
        assertThat(likeQuarkus.run("init", "Rack").expect(2).err()).contains("do not meet");
    }

    @Test
    void aListStartsWithAnElementSoThatItsLostUpdateShows() {
        assertThat(starter(likeQuarkus, "Tray").verdict()).isEqualTo(Verdict.ANOMALY);
    }

    @Test
    void anElementThatNeedsAHolderSaysWhich() {
        assertThatThrownBy(() -> likeQuarkus.play(
                        "given: [{Photo: {id: 1}}]\nsteps: [{T1: {query: from Album}}, {T1: commit}]", Settings.UNSET))
                .hasMessageContaining("shop.Album.photos");
    }

    @Test
    void aSetUpThatFailsLeavesNothingForTheNextRun() {
        String shelf =
                "given: [{Shelf: {id: 1}}%s]\nsteps: [{T1: {query: from Shelf}}, {T1: {query: from Tag}}, {T1: commit}]";

        assertThatThrownBy(
                        () -> likeQuarkus.play(shelf.formatted(", {Tag: {id: 1, shelf: 1, words: a}}"), Settings.UNSET))
                .hasMessageContaining("shop.Splitter");
        assertThat(likeQuarkus
                        .play(shelf.formatted(""), Settings.UNSET)
                        .finalRows()
                        .get("Shelf"))
                .hasSize(1);
    }

    @Test
    void anEntityWithIdsFromATableCanBePersisted() {
        assertThat(likeQuarkus
                        .play("steps: [{T1: {persist: Advert, values: {state: LIVE}}}, {T1: commit}]", Settings.UNSET)
                        .finalRows()
                        .get("Advert"))
                .hasSize(1);
    }

    @Test
    void aSetThatCanNeverBeWrittenIsAMistake() {
        assertThatThrownBy(() -> likeQuarkus.play(
                        "given: [{Receipt: {id: 1}}]\nsteps: [{T1: {find: Receipt, id: 1, as: r}}, {T1: {set: {r.origin: x}}}, {T1: commit}]",
                        Settings.UNSET))
                .hasMessageContaining("r.origin can never be written, because its field is final");
    }

    @Test
    void anObjectInAJsonColumnIsGivenAndShownByItsFields() {
        RunResult run = likeQuarkus.play(
                "given: [{Form: {id: 1, body: {title: t, pages: 3}}}]\nsteps: [{T1: {find: Form, id: 1}}, {T1: commit}]",
                Settings.UNSET);

        assertThat(RowText.rows(run.finalRows().get("Form"))).contains("body {pages 3, title 't'}");
    }

    @Test
    void springBootsNamesAreInSnakeCaseAndDdlThatFailsWithoutThemIsReported() throws IOException {
        assertThat(starter(likeSpring, "Note").verdict()).isEqualTo(Verdict.ANOMALY);
        assertThat(play(likeSpring, "snake-case-in-index")
                        .transactions()
                        .get("T2")
                        .ending())
                .isEqualTo("duplicate-key");
        assertThat(play(likeQuarkus, "snake-case-in-index").notes())
                .anyMatch(note -> note.contains("unique (serial_no)` failed") && note.contains("--like spring-boot"));
    }

    @Test
    void onlyQuarkusOrdersUpdatesWhichHidesADeadlockEvenWithinABatch() throws IOException {
        assertThat(play(likeQuarkus, "updates-sorted-hides-deadlock")
                        .transactions()
                        .values())
                .map(TransactionResult::ending)
                .containsOnly("committed");
        assertThat(play(likeSpring, "updates-sorted-hides-deadlock")
                        .transactions()
                        .values())
                .map(TransactionResult::ending)
                .contains("deadlock");
    }

    @Test
    void withoutEnhancementAValueThatIsPutBackIsNotWritten() throws IOException {
        assertThat(RowText.rows(
                        play(likeQuarkus, "assigned-and-undone").finalRows().get("Tank")))
                .contains("litres 10");
        assertThat(RowText.rows(
                        play(likeSpring, "assigned-and-undone").finalRows().get("Tank")))
                .contains("litres 15");
    }

    @Test
    void beanValidationFailsTheFlush() throws IOException {
        RunResult run = play(likeQuarkus, "validation-ignored");

        assertThat(run.transactions().get("T1").failure().message())
                .contains("Stock.amount must be greater than or equal to 0");
        assertThat(RowText.rows(run.finalRows().get("Stock"))).contains("amount 5");
    }

    @Test
    void aResultStatesItsSettingsAndDiffShowsAChangeInThem() throws IOException {
        Path before = Files.writeString(
                directory.resolve("a.json"),
                likeQuarkus.json("run", "lost-update").expect(0).out());
        Path after = Files.writeString(
                directory.resolve("b.json"),
                likeSpring.json("run", "lost-update").expect(0).out());

        assertThat(likeSpring.run("run", "lost-update").out())
                .contains("like spring-boot, hibernate.jdbc.batch_size=20");
        assertThat(Output.of("diff", before.toString(), after.toString())
                        .expect(1)
                        .out())
                .containsPattern("like +quarkus +spring-boot")
                .containsPattern("hibernate.jdbc.batch_size +\\(none\\) +20");
    }
}
