package com.example.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.spring.LockstepInitializer;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Properties;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/** What the module costs outside a race: the same application in two contexts, with it and without. */
class SpringCostBenchmark {
    private static final int ROUNDS = 400;
    private static final int UNITS = 20;

    private static ConfigurableApplicationContext start(boolean watched) throws SQLException {
        Endpoint server = EmbeddedServers.resolve(new Endpoint("jdbc:postgresql:///cost" + watched, new Properties()));
        SpringApplication application = new SpringApplicationBuilder(ShopApplication.class)
                .web(WebApplicationType.NONE)
                .build();
        application.setInitializers(application.getInitializers().stream()
                .filter(each -> watched || !(each instanceof LockstepInitializer))
                .toList());
        ConfigurableApplicationContext context = application.run(
                "--spring.datasource.url=" + server.url(),
                "--spring.datasource.username=" + server.credential("user"),
                "--spring.datasource.password=" + server.credential("password"),
                "--spring.jpa.database-platform=",
                "--spring.jpa.hibernate.ddl-auto=create");
        context.getBean(Shop.class).add(1, () -> {});
        return context;
    }

    private static Callable<Integer> work(ConfigurableApplicationContext context) {
        Shop shop = context.getBean(Shop.class);
        ThreadPoolTaskExecutor pool = context.getBean("pool", ThreadPoolTaskExecutor.class);
        return () -> {
            shop.raise(1);
            shop.evict(1);
            return pool.submit(() -> shop.cachedPrice(1)).get();
        };
    }

    @Test
    void outsideARace() throws Exception {
        try (ConfigurableApplicationContext watched = start(true);
                ConfigurableApplicationContext plain = start(false)) {
            compare("A transaction, an eviction, and a task that loads the cache", work(watched), work(plain));
            assertThat(work(watched).call()).isEqualTo(work(plain).call());
        }
    }

    private static long time(Callable<?> work) throws Exception {
        long start = System.nanoTime();
        for (int unit = 0; unit < UNITS; unit++) {
            work.call();
        }
        return System.nanoTime() - start;
    }

    /** The two take turns, and the first third of the rounds warms up. */
    private static void compare(String what, Callable<?> watched, Callable<?> plain) throws Exception {
        double[] ratios = new double[ROUNDS];
        for (int round = -ROUNDS / 2; round < ROUNDS; round++) {
            boolean watchedFirst = round % 2 == 0;
            double first = (double) time(watchedFirst ? watched : plain);
            double second = (double) time(watchedFirst ? plain : watched);
            ratios[Math.max(0, round)] = watchedFirst ? first / second : second / first;
        }
        Arrays.sort(ratios);
        System.out.printf(
                Locale.ROOT,
                "%s: %.3f times as long with the module (quartiles %.3f and %.3f)%n",
                what,
                ratios[ROUNDS / 2],
                ratios[ROUNDS / 4],
                ratios[ROUNDS * 3 / 4]);
    }
}
