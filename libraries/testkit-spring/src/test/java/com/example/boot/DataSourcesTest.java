package com.example.boot;

import static com.example.boot.Outcomes.finds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.session.Endpoint;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.AbstractDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** A data source is watched however it is configured. */
class DataSourcesTest {
    @Configuration(proxyBeanMethods = false)
    static class Nothing {}

    /** A server that the application knows by its ordinary URL, as it would a container. */
    private static Endpoint server() throws SQLException {
        return EmbeddedServers.resolve(new Endpoint("jdbc:postgresql:///own", new Properties()));
    }

    private static ConfigurableApplicationContext start(Supplier<DataSource> dataSource, String... arguments) {
        return new SpringApplicationBuilder(Nothing.class)
                .web(WebApplicationType.NONE)
                .initializers(
                        context -> ((GenericApplicationContext) context).registerBean(DataSource.class, dataSource))
                .run(arguments);
    }

    private static Race lostUpdate(ConfigurableApplicationContext context) {
        JdbcTemplate jdbc = new JdbcTemplate(context.getBean(DataSource.class));
        jdbc.batchUpdate(
                "drop table if exists counter",
                "create table counter (id int primary key, n int)",
                "insert into counter values (1, 0)");
        Race.Action count = () -> jdbc.update(
                "update counter set n = ?", jdbc.queryForObject("select n from counter", Integer.class) + 1);
        return Race.on(jdbc.getDataSource()).run("a", count).run("b", count);
    }

    private static <T extends HikariConfig> T pool(T pool, String url, String user, String password) {
        pool.setJdbcUrl(url);
        pool.setUsername(user);
        pool.setPassword(password);
        return pool;
    }

    private static List<Supplier<DataSource>> kinds(String url, String user, String password) {
        return List.of(
                () -> pool(new HikariDataSource(), url, user, password),
                () -> new HikariDataSource(pool(new HikariConfig(), url, user, password)),
                () -> new DriverManagerDataSource(url, user, password),
                () -> new LazyConnectionDataSourceProxy(new DriverManagerDataSource(url, user, password)));
    }

    @Test
    void onAServerOfTheTestsOwn() throws SQLException {
        for (Supplier<DataSource> kind :
                kinds(server().url(), server().credential("user"), server().credential("password"))) {
            try (ConfigurableApplicationContext context = start(kind)) {
                assertThat(finds(Finding.Kind.ANOMALY, lostUpdate(context))).contains("counter ends with n 1");
            }
        }
    }

    @Test
    void inPlaceOfOneInMemory() {
        for (Supplier<DataSource> kind : kinds("jdbc:h2:mem:replaced", "sa", "")) {
            try (ConfigurableApplicationContext context = start(kind, "--lockstep.database=postgresql")) {
                assertThat(finds(Finding.Kind.ANOMALY, lostUpdate(context))).contains("PostgreSQL");
            }
        }
    }

    @Test
    void aRaceInMemorySaysWhatToAdd() {
        try (ConfigurableApplicationContext context =
                start(kinds("jdbc:h2:mem:kept", "sa", "").get(0))) {
            assertThatThrownBy(lostUpdate(context)::check)
                    .hasMessageContainingAll(
                            "this is H2", "add lockstep.database=postgresql or lockstep.database=mariadb");
        }
    }

    @Test
    void aServerThatIsNotEmbeddedIsRefused() {
        assertThatThrownBy(() -> start(DriverManagerDataSource::new, "--lockstep.database=oracle"))
                .hasMessageContaining("lockstep.database is 'oracle', and has to be postgresql or mariadb");
    }

    /** Counts what it lends, as a library that counts queries would. */
    static class Counting extends AbstractDataSource {
        static final AtomicInteger LENT = new AtomicInteger();
        private final DataSource inner = new DriverManagerDataSource("jdbc:h2:mem:wrapped", "sa", "");

        @Override
        public Connection getConnection() throws SQLException {
            LENT.incrementAndGet();
            return inner.getConnection();
        }

        @Override
        public Connection getConnection(String user, String password) throws SQLException {
            return getConnection();
        }
    }

    @Test
    void aWrapperStillSeesItsConnections() {
        try (ConfigurableApplicationContext context = start(Counting::new, "--lockstep.database=postgresql")) {
            assertThat(finds(Finding.Kind.ANOMALY, lostUpdate(context))).contains("PostgreSQL");
            assertThat(Counting.LENT).hasPositiveValue();
        }
    }

    /** It would lend a connection that is none of an embedded server's. */
    static class Choosing extends Counting {
        private final Map<String, DataSource> tenants = Map.of();

        @Override
        public Connection getConnection() throws SQLException {
            throw new SQLException("it has gone to one of " + tenants);
        }
    }

    @Test
    void oneWithOtherWaysToADatabaseIsNeverAsked() {
        try (ConfigurableApplicationContext context = start(Choosing::new, "--lockstep.database=postgresql")) {
            assertThat(finds(Finding.Kind.ANOMALY, lostUpdate(context))).contains("PostgreSQL");
        }
    }

    @Test
    void aReactiveClientThatWouldKeepItsDatabaseIsRefused() {
        assertThatThrownBy(() -> start(
                        DriverManagerDataSource::new,
                        "--lockstep.database=postgresql",
                        "--spring.r2dbc.url=r2dbc:postgresql://127.0.0.1/shop"))
                .hasMessageContaining("replaces JDBC data sources only, and this application has R2DBC");
    }
}
