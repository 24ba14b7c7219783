package com.example.boot;

import static com.example.boot.Outcomes.finds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.verify;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import jakarta.persistence.OptimisticLockException;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

@SpringBootTest(properties = {"lockstep.database=postgresql", "ticks=* * * * * *"})
class BeansTest {
    @Autowired
    DataSource dataSource;

    @Autowired
    JdbcTemplate jdbc;

    @Autowired
    Shop shop;

    @Autowired
    CacheManager caches;

    @Autowired
    ThreadPoolTaskExecutor pool;

    @Autowired
    SimpleAsyncTaskExecutor limited;

    @Autowired
    ExecutorService ofTheJdk;

    @Autowired
    ExecutorService single;

    @Autowired
    TaskScheduler taskScheduler;

    @Autowired
    GenericApplicationContext context;

    @MockitoBean
    Gateway gateway;

    @BeforeEach
    void rows() {
        jdbc.execute("""
                truncate item, loose_label, strict_label;
                insert into item (id, price, paid, version) values (1, 10, false, 0), (9, 0, false, 0);
                insert into loose_label (id, text) values (1, 'old');
                insert into strict_label (id, text) values (1, 'old')""");
    }

    private Race race() {
        return Race.on(dataSource);
    }

    @Test
    void anAsyncListenerRunsBeforeTheCommitAndATransactionalOneDoesNot() {
        assertThat(finds(Finding.Kind.FAILURE, race().run("add", () -> shop.addAndPublish(2, new Shop.Added(2)))))
                .contains("add/task1 threw NoSuchElementException", "The task started before the commit of step");
        race().run("add", () -> shop.addAndPublish(2, new Shop.Committed(2)))
                .run("other", () -> shop.addAndPublish(3, new Shop.Committed(3)))
                .check();
    }

    @Test
    @SuppressWarnings("FutureReturnValueIgnored")
    void eachKindOfExecutorIsWatched() {
        Runnable read = () -> shop.price(2);
        for (Runnable start : List.<Runnable>of(
                () -> shop.priceLater(2),
                () -> pool.execute(read),
                () -> pool.submit(read),
                () -> pool.submitCompletable(() -> shop.price(2)),
                () -> limited.execute(read),
                () -> ofTheJdk.submit(read),
                () -> single.execute(read),
                () -> taskScheduler.schedule(read, Instant.now().plusSeconds(3_600)))) {
            assertThat(finds(Finding.Kind.FAILURE, race().run("add", () -> shop.add(2, start))))
                    .contains("start it after the commit");
        }
    }

    @Test
    @SuppressWarnings("FutureReturnValueIgnored")
    void aCallCanReturnTheFutureOfAnAsyncMethod() {
        race().call("a", () -> shop.raiseLater(1))
                .call("b", () -> shop.raiseLater(1))
                .check();
    }

    private Race cached(Callable<Integer> read) {
        return race().run("write", () -> {
                    shop.raise(1);
                    shop.evict(1);
                })
                .run("read", read::call)
                .then("later", read);
    }

    @Test
    void aLatePutIntoSpringsCache() {
        assertThat(finds(Finding.Kind.ANOMALY, cached(() -> shop.cachedPrice(1))))
                .contains("later returned 10", "put into prices in step");
        cached(() -> shop.lockedPrice(1)).check();
        assertThat(shop.cachedPrice(1))
                .as("nothing of the race stays in the cache")
                .isEqualTo(10);
    }

    private Race labelled(boolean strict) {
        return race().run("write", () -> shop.label(strict, "new"))
                .run("read", () -> shop.label(strict, null))
                .then("later", () -> shop.label(strict, null));
    }

    @Test
    @Tag("slow")
    void aLatePutIntoHibernatesCache() {
        assertThat(finds(Finding.Kind.ANOMALY, labelled(false)))
                .contains("later returned 'old'", "put into cache(LooseLabel)", "READ_WRITE");
        labelled(true).check();
    }

    @Test
    void aCacheDoesNotKeepOrdersFromBeingSkipped() {
        Race.Action busy = () -> {
            shop.cachedPrice(1);
            IntStream.range(0, 10).forEach(each -> shop.price(1));
        };
        Report report = race().run("a", busy).run("b", busy).explore();
        assertThat(report.complete()).as(report.toString()).isTrue();
        assertThat(report.played()).isLessThan(100);
    }

    @Test
    void springTranslatesEachFaultAndItsThreadIsFitForTheNextOrder() {
        Set<String> thrown = ConcurrentHashMap.newKeySet();
        Race.Action raise = () -> {
            try {
                shop.raise(1);
            } catch (RuntimeException e) {
                thrown.add(e.getClass().getSimpleName());
                throw e;
            }
        };
        Race.on(dataSource).run("raise", raise).faults().everyOrder().check();
        assertThat(thrown).contains("CannotAcquireLockException", "JpaSystemException");
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        Race.on(dataSource).run("raise", raise).faults().retry()))
                .contains("raise is done twice");
    }

    @Test
    void anEvictionThatACrashPreventsLeavesNothingStale() {
        Race.on(dataSource)
                .run("raise", () -> {
                    shop.cachedPrice(1);
                    shop.raise(1);
                    shop.evict(1);
                })
                .then("later", () -> shop.cachedPrice(1))
                .faults(Fault.CRASH)
                .everyOrder()
                .check();
    }

    @Test
    void aRetryAfterACrashFindsTheCacheEmpty() {
        assertThat(finds(
                        Finding.Kind.ANOMALY,
                        race().call("pay", () -> shop.chargeOnce(1))
                                .faults(Fault.CRASH)
                                .retry()))
                .contains("the effect Gateway.charge happens twice");
    }

    @Test
    void aCacheThatMayOutliveACrashKeepsTheSearchFromBeingComplete() {
        Cache remote = new ConcurrentMapCache("remote") {};
        context.getBeanFactory().registerSingleton("remote", remote);
        try {
            Report report = race().run("raise", () -> {
                        remote.put(1, shop.price(1));
                        shop.raise(1);
                        remote.evict(1);
                    })
                    .faults(Fault.CRASH)
                    .explore();
            assertThat(report.complete()).isFalse();
            assertThat(report.toString().replaceAll("\\s+", " ")).contains("The cache remote may outlive a process");
        } finally {
            context.getDefaultListableBeanFactory().destroySingleton("remote");
        }
    }

    private Race paying(boolean claimFirst) {
        return race().run("a", () -> shop.pay(1, claimFirst))
                .run("b", () -> shop.pay(1, claimFirst))
                .tolerate(OptimisticLockingFailureException.class, OptimisticLockException.class);
    }

    @Test
    void aVoidMethodOfAMockIsAnEffect() {
        assertThat(finds(Finding.Kind.ANOMALY, paying(false)))
                .contains("the effect Gateway.charge happens twice", "effect Gateway.charge(1, 10)", "(Shop.java:");
        paying(true).check();
    }

    @Test
    @Tag("slow")
    void aScheduledJobRestsAndGoesOnAfterwards() throws InterruptedException {
        ShopApplication.TICKS.clear();
        ShopApplication.TICKS.take();
        race().run("a", () -> shop.price(9))
                .run("b", () -> shop.price(9))
                .maxOrders(1)
                .invariant("no tick", () -> {
                    ShopApplication.TICKS.clear();
                    assertThat(ShopApplication.TICKS.poll(1_100, TimeUnit.MILLISECONDS))
                            .isNull();
                })
                .check();
        assertThat(ShopApplication.TICKS.take()).isOne();
    }

    @Test
    void outsideARaceBeansAreWhatTheyWere() throws Exception {
        cached(() -> shop.lockedPrice(1)).check();
        assertThat(dataSource.getClass()).isEqualTo(HikariDataSource.class);
        assertThat(((ThreadPoolExecutor) ofTheJdk).getCorePoolSize()).isEqualTo(2);
        assertThat(limited.getConcurrencyLimit()).isEqualTo(3);
        assertThat(pool.submit(() -> Thread.currentThread().getName()).get()).startsWith("pool-");
        assertThat(((CaffeineCache) caches.getCache("prices"))
                        .getNativeCache()
                        .getClass()
                        .getName())
                .startsWith("com.github.benmanes");
        shop.pay(1, false);
        verify(gateway).charge(1, 10);
    }
}
