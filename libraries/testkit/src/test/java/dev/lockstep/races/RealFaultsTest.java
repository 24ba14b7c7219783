package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.testkit.Fault;
import dev.lockstep.testkit.LockstepDriver;
import dev.lockstep.testkit.Race;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** Holds what the application sees of each fault against what it sees of the real event, for each driver. */
@Tag("slow")
class RealFaultsTest {
    private static final String WRITE = "update product set stock = stock + 1 where id = 7";

    private interface Step {
        void on(Connection connection) throws Exception;
    }

    private enum Form {
        STATEMENT,
        PREPARED,
        BATCH;

        void send(Connection connection) throws SQLException {
            try (Statement plain = connection.createStatement();
                    PreparedStatement prepared = connection.prepareStatement(WRITE)) {
                if (this == BATCH) {
                    prepared.addBatch();
                    prepared.executeBatch();
                } else {
                    var unused = this == PREPARED ? prepared.executeUpdate() : plain.executeUpdate(WRITE);
                }
            }
        }
    }

    private static Db shop(Server server) {
        Db db = Db.shop(server, 5);
        db.execute("insert into product values (8, 0), (9, 0), (10, 0)");
        return db;
    }

    /** What the step throws, and what the connection can do afterwards. */
    private static String seen(Connection connection, Step step) throws Exception {
        try {
            step.on(connection);
            return "nothing";
        } catch (SQLException e) {
            return name(e) + "; closed: " + connection.isClosed() + "; then: " + afterwards(connection);
        }
    }

    private static String name(SQLException e) {
        return e.getClass().getName() + " " + e.getSQLState() + " " + e.getErrorCode();
    }

    private static String afterwards(Connection connection) {
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("select stock from product where id = 8")) {
            return row.next() ? "stock " + row.getInt(1) : "no row";
        } catch (SQLException e) {
            return name(e);
        }
    }

    private static void run(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** What the last step of a call sees where the fault strikes it, on a connection with no pool. */
    private static Set<String> injected(Db db, Fault fault, Step before, Step last) {
        DataSource direct = new DriverManagerDataSource(db.server.url(Db.NAME));
        Set<String> seen = ConcurrentHashMap.newKeySet();
        Race.on(direct)
                .run("call", () -> {
                    try (Connection connection = direct.getConnection()) {
                        before.on(connection);

                        seen.add(seen(connection, last));
                    }
                })
                .ignore("product")
                .faults(fault)
                .check();
        seen.remove("nothing");
        return seen;
    }

    private static void begin(Connection connection) throws SQLException {
        connection.setAutoCommit(false);
        run(connection, "update product set stock = 1 where id = 8");
    }

    private static Connection connect(String url, HikariDataSource account) throws SQLException {
        return DriverManager.getConnection(url, account.getUsername(), account.getPassword());
    }

    private static long id(Db db, Connection connection) throws SQLException {
        return Dialects.named(db.server.scheme).orElseThrow().sessions().id(connection);
    }

    @ParameterizedTest
    @EnumSource
    void anAbortIsADeadlock(Server server) throws Exception {
        Dialect.Sessions sessions = Dialects.named(server.scheme).orElseThrow().sessions();
        try (Db db = shop(server);
                HikariDataSource admin = db.plainAdminPool();
                Connection observer = admin.getConnection()) {
            for (Form form : Form.values()) {
                String real;
                try (Connection victim = connect(admin.getJdbcUrl(), admin);
                        Connection other = connect(admin.getJdbcUrl(), admin)) {
                    begin(victim);
                    other.setAutoCommit(false);
                    // InnoDB spares the transaction that has done more, and PostgreSQL the one that does not look.
                    run(
                            other,
                            server.isInnoDb()
                                    ? "update product set stock = 2 where id in (9, 10)"
                                    : "set deadlock_timeout = '1min'");
                    run(other, WRITE);
                    long waiter = id(db, other);
                    FutureTask<Boolean> waiting = new FutureTask<>(() -> {
                        run(other, "update product set stock = 2 where id = 8");
                        return true;
                    });
                    new Thread(waiting).start();
                    while (!sessions.allWaiting(observer, Set.of(waiter))) {
                        assertThat(waiting).isNotDone();
                    }
                    real = seen(victim, form::send);
                    waiting.get();
                    other.rollback();
                }
                assertThat(real).containsAnyOf("40001 1213", "40P01");
                assertThat(injected(db, Fault.ABORT, RealFaultsTest::begin, connection -> {
                            form.send(connection);
                            connection.rollback();
                        }))
                        .as(form.name())
                        .containsExactly(real);
            }
        }
    }

    private static String killed(Db db, HikariDataSource admin, Step step) throws Exception {
        Dialect.Sessions sessions =
                Dialects.named(db.server.scheme).orElseThrow().sessions();
        try (Connection victim = connect(admin.getJdbcUrl(), admin);
                Connection killer = admin.getConnection()) {
            long id = id(db, victim);
            begin(victim);
            sessions.kill(killer, id);
            while (!sessions.hasEnded(killer, id)) {
                Thread.onSpinWait();
            }
            return seen(victim, step);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLostConnectionIsAKilledOne(Server server) throws Exception {
        try (Db db = shop(server);
                HikariDataSource admin = db.plainAdminPool()) {
            for (Form form : Form.values()) {
                assertThat(injected(db, Fault.CONNECTION_LOST, RealFaultsTest::begin, connection -> {
                            form.send(connection);
                            connection.rollback();
                        }))
                        .as(form.name())
                        .containsExactly(killed(db, admin, form::send));
            }
            assertThat(injected(db, Fault.CONNECTION_LOST, RealFaultsTest::begin, Connection::commit))
                    .containsExactly(killed(db, admin, Connection::commit));
        }
    }

    private static String dropped(Db db, HikariDataSource admin, Step before, Step last) throws Exception {
        int sum = db.number("select sum(stock) from product");
        // Otherwise Connector/J's first reply would be that to a question of its own.
        String options = db.server == Server.MYSQL ? "&useLocalSessionState=true" : "";
        try (Relay relay = new Relay(admin.getJdbcUrl() + options);
                Connection connection = connect(relay.url(), admin)) {
            before.on(connection);
            relay.dropNextReply();
            String seen = seen(connection, last);
            assertThat(db.number("select sum(stock) from product")).isEqualTo(sum + 1);
            return seen;
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLostReplyIsOneThatARelayDrops(Server server) throws Exception {
        try (Db db = shop(server);
                HikariDataSource admin = db.plainAdminPool()) {
            for (Form form : Form.values()) {
                assertThat(injected(db, Fault.COMMIT_REPLY_LOST, connection -> {}, form::send))
                        .as(form.name())
                        .containsExactly(dropped(db, admin, connection -> {}, form::send));
            }
            assertThat(injected(db, Fault.COMMIT_REPLY_LOST, RealFaultsTest::begin, Connection::commit))
                    .containsExactly(dropped(db, admin, RealFaultsTest::begin, Connection::commit));
        }
    }

    private static void assertStaysWhole(DataSource pool) {
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        TransactionTemplate transaction = new TransactionTemplate(new DataSourceTransactionManager(pool));
        String sell = "update product set stock = 4 where id = 7";
        passes(Race.on(pool).run("sell", () -> jdbc.update(sell)).faults().retry());
        passes(Race.on(pool)
                .run("sell", () -> transaction.execute(status -> jdbc.update(sell)))
                .faults()
                .retry());
        TransactionTemplate inner = new TransactionTemplate(new DataSourceTransactionManager(pool));
        inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);
        // Both of its connections at once.
        assertThat(transaction.<Integer>execute(outer -> jdbc.queryForObject("select 1", Integer.class)
                        + inner.execute(status -> jdbc.queryForObject("select 1", Integer.class))))
                .isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource
    void aPoolOfTwoIsWholeAfterEveryFault(Server server) throws Exception {
        try (Db db = shop(server);
                HikariDataSource behind = db.plainAdminPool();
                AgroalDataSource agroal = AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                        .connectionPoolConfiguration(settings -> settings.maxSize(2)
                                .connectionFactoryConfiguration(
                                        factory -> factory.connectionProviderClass(LockstepDriver.class)
                                                .jdbcUrl(server.url(Db.NAME)))))) {
            db.pool.setMaximumPoolSize(2);
            behind.setMaximumPoolSize(2);
            assertStaysWhole(db.pool);
            assertStaysWhole(Race.watch(behind));
            assertStaysWhole(agroal);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void aDriverThatConnectsAgainIsRefusedAndWritesNothing(Server server) {
        try (Db db = shop(server);
                HikariDataSource admin = db.plainAdminPool()) {
            String url = admin.getJdbcUrl().replace("jdbc:", "jdbc:lockstep:");
            DataSource failover = new DriverManagerDataSource(
                    server == Server.MYSQL ? url + "&autoReconnect=true" : url.replace("://", ":sequential://"),
                    admin.getUsername(),
                    admin.getPassword());
            Race.Action persistent = () -> {
                try (Connection connection = failover.getConnection()) {
                    try {
                        run(connection, WRITE);
                    } catch (SQLException lost) {
                        run(connection, WRITE);
                    }
                }
            };
            for (Fault fault : List.of(Fault.CONNECTION_LOST, Fault.COMMIT_REPLY_LOST)) {
                Races.refuses(Race.on(failover).run("add", persistent).faults(fault), "connects again by itself");
                assertThat(db.stock()).isEqualTo(5);
            }
        }
    }
}
