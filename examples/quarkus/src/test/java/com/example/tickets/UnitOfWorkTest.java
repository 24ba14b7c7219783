package com.example.tickets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.test.InjectMock;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import jakarta.persistence.OptimisticLockException;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Bugs that cross the database's edge, each beside its fix. Tasks, caches and mocks are watched with no set-up. */
@QuarkusTest
class UnitOfWorkTest {
    @Inject
    DataSource dataSource;

    @Inject
    Bookings bookings;

    @Inject
    Payments payments;

    @Inject
    PriceDisplay display;

    @Inject
    Instalments instalments;

    @Inject
    Cancellations cancellations;

    @InjectMock
    Gateway gateway;

    @InjectMock
    Mailer mailer;

    private final Concert concert = new Concert();
    private final Booking booking = new Booking();

    @BeforeEach
    void aConcertAndABooking() {
        concert.price = 20;
        booking.amount = 20;
        QuarkusTransaction.requiringNew().run(() -> {
            concert.persist();
            booking.persist();
        });
    }

    private static String finding(Race race) {
        Finding finding = race.explore().finding().orElseThrow();
        System.out.println(finding);
        return finding.text().replaceAll("\\s+", " ");
    }

    @Test
    void anObserverBeforeTheCommit() {
        assertThat(finding(Race.on(dataSource).run("book", () -> bookings.book("a@example.com"))))
                .contains("the effect Mailer.send does not happen", "The task started before the commit of step");

        Race.on(dataSource)
                .run("book", () -> bookings.bookThenConfirm("a@example.com"))
                .check();
    }

    private Race twice(Race.Action payment) {
        return Race.on(dataSource).run("first", payment).run("second", payment).tolerate(OptimisticLockException.class);
    }

    @Test
    void aDoubleChargeUnderVersion() {
        assertThat(finding(twice(() -> payments.pay(booking.id))))
                .contains("the effect Gateway.charge happens twice", "claim the work first");

        twice(() -> payments.claimAndPay(booking.id)).check();
    }

    private Race changingBeside(Callable<Integer> look) {
        return Race.on(dataSource)
                .run("change", () -> display.change(concert.id, 30))
                .call("look", look)
                .then("later", look);
    }

    @Test
    void aLatePutIntoACache() {
        assertThat(finding(changingBeside(() -> display.price(concert.id))))
                .contains("later returned 20", "after change had committed and evicted");

        changingBeside(() -> display.loadedPrice(concert.id)).check();
    }

    @Test
    void aRetriedPayment() {
        assertThat(finding(Race.on(dataSource)
                        .run("pay", () -> instalments.pay(booking.id, 5))
                        .faults()
                        .retry()))
                .contains("pay is done twice", "idempotency key");

        Race.on(dataSource)
                .run("pay", () -> instalments.payOnce("key-1", booking.id, 5))
                .faults()
                .retry()
                .check();
    }

    @Test
    void aMessageAfterTheCommit() {
        assertThat(finding(Race.on(dataSource)
                        .run("cancel", () -> cancellations.cancel(booking.id, "a@example.com"))
                        .faults()))
                .contains("the effect Mailer.send does not happen", "outbox");

        Race.on(dataSource)
                .run("cancel", () -> cancellations.cancelWithOutbox(booking.id, "a@example.com"))
                .then("relay", cancellations::relay)
                .faults()
                .check();
    }
}
