package dev.lockstep.service.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Product;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.home.Home;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import io.agroal.api.security.NamePrincipal;
import io.agroal.api.security.SimplePassword;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The test kit beside the same calls without it. They are plain JDBC, so that no framework's time hides the kit's. */
class RaceBenchmark {
    private static final int BURSTS = 1_000;
    private static final int RACES = 100;
    private static final int CALLS = 400;

    private static AgroalDataSource pool(String url, String password) throws SQLException {
        return AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                .connectionPoolConfiguration(pool -> pool.maxSize(4)
                        .connectionFactoryConfiguration(factory -> factory.jdbcUrl(url)
                                .principal(new NamePrincipal("lockstep"))
                                .credential(new SimplePassword(password)))));
    }

    private static boolean buy(DataSource pool, int id) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement select = connection.prepareStatement("select stock from product where id = ?");
                PreparedStatement update = connection.prepareStatement("update product set stock = ? where id = ?")) {
            connection.setAutoCommit(false);
            select.setInt(1, id);
            ResultSet row = select.executeQuery();
            int stock = row.next() ? row.getInt(1) : 0;
            if (stock > 0) {
                update.setInt(1, stock - 1);
                update.setInt(2, id);
                update.executeUpdate();
            }
            connection.commit();
            return stock > 0;
        }
    }

    private static void execute(DataSource pool, String sql) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            Sql.execute(connection, sql);
        }
    }

    private static long oneAfterAnother(DataSource pool) throws SQLException {
        for (int pair = 0; pair < CALLS; pair++) {
            assertThat(buy(pool, 1) && buy(pool, 2)).isTrue();
        }
        return CALLS;
    }

    private static int oversoldIn(int bursts, DataSource pool, ExecutorService threads) throws Exception {
        int oversold = 0;
        for (int burst = 0; burst < bursts; burst++) {
            execute(pool, "update product set stock = 1 where id = 7");
            CountDownLatch ready = new CountDownLatch(2);
            Callable<Boolean> buyer = () -> {
                ready.countDown();
                ready.await();
                return buy(pool, 7);
            };
            List<Future<Boolean>> sales = threads.invokeAll(List.of(buyer, buyer));
            oversold += sales.get(0).get() && sales.get(1).get() ? 1 : 0;
        }
        return oversold;
    }

    @ParameterizedTest
    @ValueSource(strings = {"mariadb", "postgresql"})
    void measure(String scheme) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(2);
        try (EmbeddedDatabase server =
                EmbeddedDatabase.startForApplication(Product.named(scheme).orElseThrow(), Home.fromEnvironment())) {
            try (Connection owner = server.service().connect()) {
                Sql.execute(owner, "create database shop");
            }
            try (AgroalDataSource plain =
                            pool(server.url("shop"), server.service().password());
                    AgroalDataSource watched = pool(
                            server.url("shop").replace("jdbc:", "jdbc:lockstep:"),
                            server.service().password())) {
                execute(plain, "create table product (id int primary key, stock int)");
                execute(plain, "insert into product values (1, 1000000), (2, 1000000), (7, 1)");
                measure(scheme, plain, watched, threads);
            }
        } finally {
            threads.shutdown();
        }
    }

    private static void measure(String scheme, DataSource plain, DataSource watched, ExecutorService threads)
            throws Exception {
        Rounds driver = new Rounds()
                .add("plain", () -> oneAfterAnother(plain))
                .add("driver", () -> oneAfterAnother(watched))
                .run(10, 41);
        Rounds orders = new Rounds()
                .add("plain", () -> oneAfterAnother(plain))
                .add("kit", () -> {
                    Report report = Race.on(watched)
                            .call("first", () -> buy(watched, 1))
                            .call("second", () -> buy(watched, 2))
                            .explore();
                    assertThat(report.complete()).isTrue();
                    return report.played();
                })
                .run(30, 21);
        List<Integer> oversold = new ArrayList<>();
        List<Integer> found = new ArrayList<>();
        Rounds hunts = new Rounds()
                .add("bursts", () -> oversold.add(oversoldIn(BURSTS, plain, threads)) ? 1 : 0)
                .add("kit", () -> {
                    execute(plain, "update product set stock = 1 where id = 7");
                    found.add((int) Stream.generate(() -> Race.on(watched)
                                    .call("first", () -> buy(watched, 7))
                                    .call("second", () -> buy(watched, 7))
                                    .explore())
                            .limit(RACES)
                            .filter(report -> report.toString().contains("both calls returned true"))
                            .count());
                    return RACES;
                })
                .run(2, 5);
        System.out.printf(
                Locale.ROOT,
                """
                %s
                  two calls outside a race: %.3f ms through the driver, %.3f ms without: %s
                  an order with no wait: %.3f ms, the calls one after another: %.3f ms: %s
                  the oversell: %.1f ms for a race, %.0f ms for 1,000 bursts: %s
                  found by %s of 100 races, and by %s of 1,000 bursts
                """,
                scheme,
                driver.millis("driver"),
                driver.millis("plain"),
                driver.ratio("driver", "plain"),
                orders.millis("kit"),
                orders.millis("plain"),
                orders.ratio("kit", "plain"),
                hunts.millis("kit"),
                hunts.millis("bursts"),
                hunts.ratio("kit", "bursts"),
                found,
                oversold);
    }
}
