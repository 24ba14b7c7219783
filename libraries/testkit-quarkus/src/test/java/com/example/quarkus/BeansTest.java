package com.example.quarkus;

import static com.example.quarkus.Outcomes.finds;
import static io.restassured.RestAssured.post;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.test.InjectMock;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import jakarta.persistence.OptimisticLockException;
import jakarta.transaction.Status;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.eclipse.microprofile.context.ManagedExecutor;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@QuarkusTest
class BeansTest {
    @Inject
    DataSource dataSource;

    @Inject
    Shop shop;

    @Inject
    ManagedExecutor executor;

    @InjectMock
    Gateway gateway;

    @BeforeEach
    void rows() {
        shop.sql("""
                delete from Item;
                delete from Label;
                insert into Item (id, price, paid, version) values (1, 10, false, 0), (9, 0, false, 0);
                insert into Label (id, text) values (1, 'old')""");
    }

    private Race race() {
        return Race.on(dataSource);
    }

    @Test
    @SuppressWarnings("FutureReturnValueIgnored")
    void tasksAndAsynchronousEventsAreWatched() {
        Runnable read = () -> shop.price(2);
        ManagedExecutor own = ManagedExecutor.builder().propagated().build();
        for (Runnable start : List.<Runnable>of(
                () -> shop.announce(2),
                () -> own.execute(read),
                () -> own.runAsync(read),
                () -> shop.limited().execute(read))) {
            assertThat(finds(Finding.Kind.FAILURE, race().run("add", () -> shop.add(2, start))))
                    .contains("NoSuchElementException", "start it after the commit");
            race().run("add", () -> {
                        shop.add(2, () -> {});
                        start.run();
                    })
                    .check();
        }
    }

    @Test
    @SuppressWarnings("FutureReturnValueIgnored")
    @Tag("slow")
    void aCallCanWaitForAManagedExecutor() {
        race().call("a", () -> executor.supplyAsync(() -> shop.raise(1)).join())
                .call("b", () -> executor.submit(() -> shop.raise(1)))
                .check();
    }

    @Test
    @Tag("slow")
    void theTaskOfARequestIsTheCalls() {
        assertThat(finds(Finding.Kind.FAILURE, race().call("post", () -> post("/early"))))
                .contains("post/task1", "start it after the commit");
        race().call("post", () -> post("/late")).check();
    }

    @Test
    void narayanaReactsToEachFaultAndItsThreadIsFitForTheNextOrder() {
        Set<String> thrown = ConcurrentHashMap.newKeySet();
        Race.Action raise = () -> {
            try {
                shop.raise(1);
            } catch (RuntimeException e) {
                thrown.add(e.getClass().getSimpleName());
                throw e;
            }
        };
        race().run("raise", raise).faults().everyOrder().check();
        assertThat(thrown).contains("ArcUndeclaredThrowableException");
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        race().run("raise", raise).faults().retry()))
                .contains("raise is done twice");
    }

    @Test
    void aCrashLeavesNoTransactionOnItsThread() {
        Set<Integer> statuses = ConcurrentHashMap.newKeySet();
        Race.Action raise = () -> {
            try {
                shop.raise(1);
            } finally {
                statuses.add(QuarkusTransaction.getStatus());
            }
        };

        race().run("raise", raise).faults(Fault.CRASH).everyOrder().check();

        assertThat(statuses).containsExactly(Status.STATUS_NO_TRANSACTION);
    }

    @Test
    @Tag("slow")
    void aFaultStrikesTheThreadOfARequest() {
        race().call("post", () -> post("/late")).faults().retry().check();
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        race().call("post", () -> post("/raise"))
                                .faults(Fault.COMMIT_REPLY_LOST)
                                .retry()))
                .contains("post is done twice");
    }

    @Test
    void requestsWaitForAMonitor() {
        Report report = race().call("a", () -> post("/raise"))
                .call("b", () -> post("/raise"))
                .explore();
        assertThat(report.complete()).as(report.toString()).isTrue();
        assertThat(report.toString()).contains("kept apart by a Java lock");
    }

    private Race cached(Race.Action write) {
        return race().run("write", write)
                .run("read", () -> shop.cachedPrice(1))
                .then("later", () -> shop.cachedPrice(1));
    }

    @Test
    void anEvictionBeforeTheCommit() {
        assertThat(finds(Finding.Kind.ANOMALY, cached(() -> {
                    shop.evict(1);
                    shop.raise(1);
                })))
                .contains("later returned 10", "write changed prices in step");
        cached(() -> {
                    shop.raise(1);
                    shop.evict(1);
                })
                .check();
        race().call("a", () -> shop.cachedPrice(1))
                .call("b", () -> shop.cachedPrice(1))
                .check();
    }

    @Test
    @Tag("slow")
    void hibernatesCacheIsEmptiedAndWatched() {
        shop.label(null);
        Report report = race().run("write", () -> shop.label("new"))
                .run("read", () -> shop.label(null))
                .then("later", () -> shop.label(null))
                .explore();
        assertThat(report.complete()).as(report.toString()).isTrue();
        assertThat(race().run("a", () -> shop.label(null))
                        .run("b", () -> shop.label(null))
                        .explore()
                        .toString())
                .contains("cache(Label)");
    }

    @Test
    @Tag("slow")
    void theQueryCacheIsWatchedOnceAQueryUsesIt() {
        assertThat(race().run("a", () -> shop.raise(1))
                        .run("b", () -> shop.price(1))
                        .explore()
                        .toString())
                .doesNotContain("queryCache");
        assertThat(race().run("a", shop::queriedPrice)
                        .run("b", shop::queriedPrice)
                        .explore()
                        .toString())
                .contains("queryCache");
    }

    private Race paying(boolean claimFirst) {
        return race().run("a", () -> shop.pay(1, claimFirst))
                .run("b", () -> shop.pay(1, claimFirst))
                .tolerate(OptimisticLockException.class);
    }

    @Test
    void aVoidMethodOfAMockIsAnEffect() {
        assertThat(finds(Finding.Kind.ANOMALY, paying(false))).contains("the effect Gateway.charge happens twice");
        paying(true).check();
    }

    @Test
    @Tag("slow")
    void aScheduledJobRestsAndGoesOnAfterwards() throws InterruptedException {
        race().run("a", () -> shop.price(9))
                .run("b", () -> shop.price(9))
                .maxOrders(1)
                .invariant("no tick", () -> {
                    Shop.TICKS.clear();
                    assertThat(Shop.TICKS.poll(1_100, TimeUnit.MILLISECONDS)).isNull();
                })
                .check();
        assertThat(Shop.TICKS.take()).isOne();
    }
}
