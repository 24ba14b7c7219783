package dev.lockstep.service.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.entity.PlainItem;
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
import java.util.function.Function;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The test kit beside the same calls without it: a read, an update and a commit, in plain JDBC and through Hibernate. */
class RaceBenchmark {
    private static final int BURSTS = 1_000;
    private static final int RACES = 20;
    private static final int PAIRS = 70;
    private static final int LAST_ITEM = 7;

    /** Sells one of an item, if there is one. */
    private interface Shop {
        boolean buy(long id) throws SQLException;
    }

    private final ExecutorService threads = Executors.newFixedThreadPool(2);

    @AfterEach
    void stopThreads() {
        threads.shutdown();
    }

    private static AgroalDataSource pool(String url, String password) throws SQLException {
        return AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                .connectionPoolConfiguration(pool -> pool.maxSize(4)
                        .connectionFactoryConfiguration(factory -> factory.jdbcUrl(url)
                                .principal(new NamePrincipal("lockstep"))
                                .credential(new SimplePassword(password)))));
    }

    private static boolean buy(Connection connection, long id) throws SQLException {
        try (PreparedStatement select = connection.prepareStatement("select amount from item_none where id = ?");
                PreparedStatement update =
                        connection.prepareStatement("update item_none set amount = ? where id = ?")) {
            connection.setAutoCommit(false);
            select.setLong(1, id);
            ResultSet row = select.executeQuery();
            long stock = row.next() ? row.getLong(1) : 0;
            if (stock > 0) {
                update.setLong(1, stock - 1);
                update.setLong(2, id);
                update.executeUpdate();
            }
            connection.commit();
            return stock > 0;
        }
    }

    private static Shop jdbc(DataSource pool) {
        return id -> {
            try (Connection connection = pool.getConnection()) {
                return buy(connection, id);
            }
        };
    }

    private static Shop hibernate(DataSource pool) {
        Configuration configuration = new Configuration()
                .setProperty("jakarta.persistence.validation.mode", "none")
                .addAnnotatedClass(PlainItem.class);
        configuration.getProperties().put("hibernate.connection.datasource", pool);
        SessionFactory factory = configuration.buildSessionFactory();
        return id -> factory.fromTransaction(session -> {
            PlainItem item = session.find(PlainItem.class, id);
            boolean inStock = item.getAmount() > 0;
            item.setAmount(item.getAmount() - (inStock ? 1 : 0));
            return inStock;
        });
    }

    private static void execute(DataSource pool, String sql) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            Sql.execute(connection, sql);
        }
    }

    private static long oneAfterAnother(Shop shop) throws SQLException {
        for (int pair = 0; pair < PAIRS; pair++) {
            assertThat(shop.buy(1) && shop.buy(2)).isTrue();
        }
        return PAIRS;
    }

    private static Report race(DataSource pool, Shop shop, long first, long second) {
        return Race.on(pool)
                .call("first", () -> shop.buy(first))
                .call("second", () -> shop.buy(second))
                .explore();
    }

    private int oversoldInBursts(DataSource pool, Shop shop) throws Exception {
        int oversold = 0;
        for (int burst = 0; burst < BURSTS; burst++) {
            execute(pool, "update item_none set amount = 1 where id = " + LAST_ITEM);
            CountDownLatch ready = new CountDownLatch(2);
            Callable<Boolean> buyer = () -> {
                ready.countDown();
                ready.await();
                return shop.buy(LAST_ITEM);
            };
            List<Future<Boolean>> sales = threads.invokeAll(List.of(buyer, buyer));
            oversold += sales.get(0).get() && sales.get(1).get() ? 1 : 0;
        }
        return oversold;
    }

    @ParameterizedTest
    @ValueSource(strings = {"mariadb", "postgresql"})
    void measure(String scheme) throws Exception {
        try (EmbeddedDatabase server =
                EmbeddedDatabase.startForApplication(Dialects.named(scheme).orElseThrow(), Home.fromEnvironment())) {
            try (Connection owner = server.service().connect()) {
                Sql.execute(owner, "create database shop");
            }
            try (AgroalDataSource plain =
                            pool(server.url("shop"), server.service().password());
                    AgroalDataSource watched = pool(
                            server.url("shop").replace("jdbc:", "jdbc:lockstep:"),
                            server.service().password())) {
                execute(plain, "create table item_none (id bigint primary key, data varchar(9), amount bigint)");
                execute(plain, "insert into item_none values (1, '', 100000000), (2, '', 100000000), (7, '', 1)");
                outsideARace(scheme, watched);
                beside(scheme + ", JDBC", plain, watched, RaceBenchmark::jdbc);
                beside(scheme + ", Hibernate", plain, watched, RaceBenchmark::hibernate);
            }
        }
    }

    /** On one and the same session, because which core a session's server thread runs on matters more than the driver. */
    private static void outsideARace(String label, DataSource watched) throws Exception {
        try (Connection handle = watched.getConnection()) {
            Connection through = handle.unwrap(Connection.class);
            Connection direct = through.getMetaData().getConnection();
            assertThat(direct.getClass().getName()).startsWith("org.");
            Rounds rounds = new Rounds()
                    .add("direct", () -> oneAfterAnother(id -> buy(direct, id)))
                    .add("through", () -> oneAfterAnother(id -> buy(through, id)))
                    .run(100, 301);
            through.setAutoCommit(true);
            print(label + ": two calls outside a race", rounds, "through", "direct");
        }
    }

    private void beside(String label, DataSource plain, DataSource watched, Function<DataSource, Shop> shops)
            throws Exception {
        Shop alone = shops.apply(plain);
        Shop raced = shops.apply(watched);
        Rounds orders = new Rounds()
                .add("serial", () -> oneAfterAnother(alone))
                .add("kit", () -> race(watched, raced, 1, 2).played())
                .run(80, 41);
        print(label + ": an order with no wait", orders, "kit", "serial");

        List<Integer> oversold = new ArrayList<>();
        List<Long> found = new ArrayList<>();
        Rounds hunts = new Rounds()
                .add("bursts", () -> {
                    oversold.add(oversoldInBursts(plain, alone));
                    return 1;
                })
                .add("kit", () -> {
                    execute(plain, "update item_none set amount = 1 where id = " + LAST_ITEM);
                    found.add(Stream.generate(() -> race(watched, raced, LAST_ITEM, LAST_ITEM))
                            .limit(RACES)
                            .filter(report -> report.toString().contains("both calls returned true"))
                            .count());
                    return RACES;
                })
                .run(2, 3);
        print(label + ": finding the oversell", hunts, "kit", "bursts");
        System.out.println("  found by " + found + " of " + RACES + " races, and by " + oversold + " of 1,000 bursts");
    }

    private static void print(String label, Rounds rounds, String ours, String other) {
        System.out.printf(
                Locale.ROOT,
                "%s: %.3f ms beside %.3f ms, %s%n",
                label,
                rounds.millis(ours),
                rounds.millis(other),
                rounds.ratio(ours, other));
    }
}
