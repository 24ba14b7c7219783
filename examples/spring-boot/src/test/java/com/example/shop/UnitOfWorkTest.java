package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

/** Bugs that cross the database's edge, each beside its fix. Tasks, caches and mocks are watched with no set-up. */
@SpringBootTest
class UnitOfWorkTest {
    @Autowired
    DataSource dataSource;

    @Autowired
    Welcome welcome;

    @Autowired
    Payments payments;

    @Autowired
    StockDisplay display;

    @Autowired
    Instalments instalments;

    @Autowired
    Cancellations cancellations;

    @MockitoBean
    Gateway gateway;

    @MockitoBean
    Mailer mailer;

    @BeforeEach
    void aProductAndAnInvoice() {
        new JdbcTemplate(dataSource)
                .execute(
                        "truncate product, invoice; insert into product values (7, 1); insert into invoice values (7, 100)");
    }

    private static String finding(Race race) {
        Finding finding = race.explore().finding().orElseThrow();
        System.out.println(finding);
        return finding.text().replaceAll("\\s+", " ");
    }

    @Test
    void aListenerBeforeTheCommit() {
        assertThat(finding(Race.on(dataSource).run("join", () -> welcome.join("a@example.com"))))
                .contains("the effect Mailer.send does not happen", "The task started before the commit of step");

        Race.on(dataSource)
                .run("join", () -> welcome.joinThenGreet("a@example.com"))
                .check();
    }

    private Race twice(Race.Action payment) {
        return Race.on(dataSource)
                .run("first", payment)
                .run("second", payment)
                .tolerate(OptimisticLockingFailureException.class);
    }

    @Test
    void aDoubleChargeUnderVersion() {
        assertThat(finding(twice(() -> payments.pay(7))))
                .contains("the effect Gateway.charge happens twice", "claim the work first");

        twice(() -> payments.claimAndPay(7)).check();
    }

    private Race sellingBeside(Callable<Integer> look) {
        return Race.on(dataSource)
                .call("sell", () -> display.sell(7))
                .call("look", look)
                .then("later", look);
    }

    @Test
    void aLatePutIntoACache() {
        assertThat(finding(sellingBeside(() -> display.stock(7))))
                .contains("later returned 1", "after sell had committed and evicted");

        sellingBeside(() -> display.stockUnderLock(7)).check();
    }

    @Test
    void aRetriedPayment() {
        assertThat(finding(Race.on(dataSource)
                        .run("pay", () -> instalments.pay(7, 30))
                        .faults()
                        .retry()))
                .contains("pay is done twice", "idempotency key");

        Race.on(dataSource)
                .run("pay", () -> instalments.payOnce("key-1", 7, 30))
                .faults()
                .retry()
                .check();
    }

    @Test
    void aMessageAfterTheCommit() {
        assertThat(finding(Race.on(dataSource)
                        .run("cancel", () -> cancellations.cancel(7, "a@example.com"))
                        .faults()))
                .contains("the effect Mailer.send does not happen", "outbox");

        Race.on(dataSource)
                .run("cancel", () -> cancellations.cancelWithOutbox(7, "a@example.com"))
                .then("relay", cancellations::relay)
                .faults()
                .check();
    }
}
