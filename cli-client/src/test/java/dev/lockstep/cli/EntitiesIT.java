package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.result.RowText;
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
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A user's own entities: the shop in src/test/resources. */
class EntitiesIT {
    private static final String ANN = "00000000-0000-4000-8000-000000000001";
    private static final String GIVEN = """
            settings: {isolation: read-committed}
            given:
              - Customer: {id: %1$s, name: Ann, born: 1990-02-03, vip: yes, address: {city: Oslo}, tags: [b, a]}
              - Product: {code: 007, stock: 5}
              - Product: {code: 008, stock: 6}
              - Order: {id: 1, customer: %1$s, status: new, total: 19.90, products: [007]}
              - Shelf: {id: {warehouse: north, shelf: 3}, quantity: 1}
              - CardPayment: {id: 4, holder: Ann, price: {value: 1.50, currency: EUR}}
            steps:
            """.formatted(ANN);

    private static RunResult play(Database database, String steps) {
        return Served.shared(database).play(GIVEN + steps.replace("ANN", ANN), Settings.UNSET);
    }

    private static String rows(RunResult run, String entity) {
        return RowText.rows(run.finalRows().get(entity));
    }

    @ParameterizedTest
    @EnumSource
    void everyKindOfAttributeIsGivenChangedAndShown(Database database) {
        RunResult run = play(database, """
                - T1: {find: Order, id: 1, as: order}
                - T1: {set: {order.status: PAID, order.customer.address.street: Main, order.customer.born: 1991-04-05}}
                - T1: {add: {order.total: 0.15, order.products: 008, order.customer.tags: c}}
                - T1: {find: Product, id: 007, as: product}
                - T1: {add: {product.stock: -1}}
                - T1: {remove: product, from: order.products}
                - T1: {find: Shelf, id: {warehouse: north, shelf: 3}, as: shelf}
                - T1: {add: {shelf.quantity: 2}}
                - T1: {find: Payment, id: 4, as: payment}
                - T1: {set: {payment.price.currency: NOK, payment.holder: Bo}}
                - T1: commit
                """);
        assertThat(run.verdict()).as(run.explanation().text()).isEqualTo(Verdict.SAFE);
        assertThat(rows(run, "Order"))
                .isEqualTo("id 1, customer '" + ANN + "', status 'PAID', total 20.05, products ['008'], version 1");
        assertThat(rows(run, "Customer"))
                .contains(
                        "name 'Ann', born '1991-04-05', vip true, address {street 'Main', city 'Oslo'}, tags ['a', 'b', 'c'], modified '20");
        assertThat(rows(run, "Product")).isEqualTo("code '007', stock 4, revision 1; code '008', stock 6, revision 0");
        assertThat(rows(run, "Shelf")).startsWith("id {warehouse 'north', shelf 3}, quantity 3, changed '20");
        assertThat(rows(run, "Payment"))
                .matches("id 4, @type 'CardPayment', price \\{value 1.50?, currency 'NOK'}, holder 'Bo', version 1");
    }

    @ParameterizedTest
    @EnumSource
    void showingARowLoadsNoAssociationAndNamesNoSchema(Database database) {
        RunResult run = play(database, "- T1: {find: Order, id: 1, as: order}\n- T1: {read: order}\n- T1: commit");
        assertThat(run.steps().stream().flatMap(step -> step.sql().stream()))
                .singleElement()
                .asString()
                .contains("from orders ")
                .doesNotContain("join");
        assertThat(run.steps().get(1).rows().get(0))
                .containsEntry("customer", ANN)
                .doesNotContainKey("products");
    }

    @ParameterizedTest
    @EnumSource
    void generatedIdsMeetNoGivenOneAndMakeNoDifference(Database database, @TempDir Path directory) throws IOException {
        Path scenario = Files.writeString(directory.resolve("new.yaml"), GIVEN + """
                - T1: {persist: Customer, values: {name: Bo, address: {city: Bergen}}, as: bo}
                - T2: {persist: CardPayment, values: {holder: Cy}}
                - T1: {persist: Order, values: {customer: bo}}
                - T2: commit
                - T1: commit
                """);
        for (String name : List.of("a.json", "b.json")) {
            Output output = Served.shared(database).json("run", scenario.toString());
            assertThat(output.as(RunResult.class).verdict()).isEqualTo(Verdict.SAFE);
            assertThat(output.as(RunResult.class).finalRows().get("Order")).hasSize(2);
            Files.writeString(directory.resolve(name), output.out());
        }
        Output.of(
                        "diff",
                        directory.resolve("a.json").toString(),
                        directory.resolve("b.json").toString())
                .expect(0);
    }

    @Test
    void convertedValuesAndMapEntriesCanBeWritten() {
        RunResult run = play(Database.MARIADB, """
                - T1: {persist: Line, values: {id: {order: 1, position: 2}, sku: A-1, delay: PT5M, currency: EUR, notes: {gift: no}}, as: line}
                - T1: {set: {line.sku: B-2, line.notes.gift: yes}}
                - T1: commit
                """);
        assertThat(rows(run, "Line")).contains("sku 'B-2', delay 'PT5M', currency 'EUR', notes {gift 'yes'}");
    }

    @Test
    void anEntityThatRefusesAValueOnlyInASerialOrderShowsAnAnomaly() {
        String oversell = Catalogue.get("lost-update")
                .text()
                .replace("Item", "Guarded")
                .replace("data: start, amount: 100", "quantity: 1")
                .replaceAll("amount: [12]0}", "quantity: -1}");
        assertThat(Served.shared().play(oversell, Settings.UNSET).verdict()).isEqualTo(Verdict.ANOMALY);
    }

    @Test
    void aNameThatTheServerReservesIsQuotedWithANote() {
        assertThat(play(Database.POSTGRES, "- T1: {find: Group, id: 1}\n- T1: commit")
                        .notes())
                .anyMatch(note -> note.contains("quotes around Group"));
    }

    static Stream<Arguments> entities() {
        return Stream.of(Database.values())
                .flatMap(database -> Stream.of(
                                "Customer", "Order", "Product", "Shelf", "Payment", "shop.CardPayment", "Line", "Item")
                        .map(entity -> Arguments.of(database, entity)));
    }

    @ParameterizedTest
    @MethodSource("entities")
    void initWritesALostUpdateThatRunsAsItIs(Database database, String entity) {
        RunResult run = Served.shared(database)
                .play(
                        Served.shared(database).run("init", entity).expect(0).out(),
                        new Settings(Isolation.READ_COMMITTED, null, null, null));
        // The shop's own Item is the one with no version.
        assertThat(run.transactions().get("T2").ending())
                .isEqualTo(entity.equals("Item") ? "committed" : "stale-version");
        // It has no number either, and a text that is overwritten ends as in a serial order.
        assertThat(run.verdict()).isEqualTo(entity.equals("Item") ? Verdict.ANOMALY : Verdict.SAFE);
        assertThat(run.rowsExplained()).isTrue();
    }
}
