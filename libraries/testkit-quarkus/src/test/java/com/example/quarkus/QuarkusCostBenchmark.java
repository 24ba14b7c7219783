package com.example.quarkus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.WatchingDriver;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import io.agroal.api.security.NamePrincipal;
import io.agroal.api.security.SimplePassword;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

/**
 * What the module costs outside a race, where its driver is all that is in the way of the application's work. Two pools differ
 * in just that, and have no Hibernate above them to make it look smaller.
 */
@QuarkusTest
class QuarkusCostBenchmark {
    private static final int ROUNDS = 400;
    private static final int UNITS = 20;

    @Inject
    DataSource dataSource;

    @Inject
    Shop shop;

    private static AgroalDataSource pool(Endpoint server, Class<?> driver) throws SQLException {
        return AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                .connectionPoolConfiguration(pool -> pool.maxSize(1)
                        .connectionFactoryConfiguration(factory -> factory.jdbcUrl(server.url())
                                .connectionProviderClass(driver)
                                .principal(new NamePrincipal(server.credential("user")))
                                .credential(new SimplePassword(server.credential("password"))))));
    }

    private static int raise(DataSource pool) throws SQLException {
        try (Connection connection = pool.getConnection();
                PreparedStatement read = connection.prepareStatement("select price from Item where id = ?");
                PreparedStatement write = connection.prepareStatement("update Item set price = ? where id = 1")) {
            connection.setAutoCommit(false);
            read.setLong(1, 1);
            try (ResultSet row = read.executeQuery()) {
                row.next();
                write.setInt(1, row.getInt(1) + 1);
            }
            int changed = write.executeUpdate();
            connection.commit();
            return changed;
        }
    }

    @Test
    void outsideARace() throws Exception {
        shop.add(1, () -> {});
        Endpoint server;
        try (Connection connection = dataSource.getConnection()) {
            server = WatchedSession.behind(connection).orElseThrow().endpoint;
        }
        try (AgroalDataSource watched = pool(server, WatchingDriver.class);
                AgroalDataSource plain = pool(server, server.driver().getClass())) {
            compare("A transaction of two statements", () -> raise(watched), () -> raise(plain));
        }
        assertThat(shop.price(1)).isEqualTo(3 * ROUNDS * UNITS);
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
