package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.jooq.impl.DSL.field;
import static org.jooq.impl.DSL.table;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_NESTED;

import com.sun.net.httpserver.HttpServer;
import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.LockstepDriver;
import dev.lockstep.testkit.Race;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/** The ways in which applications reach their database. */
@Tag("slow")
class LibrariesTest {
    private static Callable<Boolean> buyThrough(DataSource pool) {
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        return () -> jdbc.queryForObject("select stock from product", Integer.class) > 0
                && jdbc.update("update product set stock = 0") > 0;
    }

    @ParameterizedTest
    @EnumSource
    void jooqOnAgroal(Server server) throws SQLException {
        try (Db db = Db.shop(server, 1);
                AgroalDataSource pool = AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                        .connectionPoolConfiguration(settings -> settings.maxSize(4)
                                .connectionFactoryConfiguration(
                                        factory -> factory.connectionProviderClass(LockstepDriver.class)
                                                .jdbcUrl(db.server.url(Db.NAME))
                                                .initialSql("select 2"))))) {
            DSLContext jooq = DSL.using(
                    pool,
                    server == Server.MYSQL
                            ? SQLDialect.MYSQL
                            : server.isInnoDb() ? SQLDialect.MARIADB : SQLDialect.POSTGRES);
            Function<Boolean, Callable<Object>> buy = lock -> () -> jooq.transactionResult(transaction -> {
                var query =
                        transaction.dsl().select(field("stock", Integer.class)).from("product");
                var row = (lock ? query.forUpdate() : query).fetchSingle();
                transaction
                        .dsl()
                        .update(table("product"))
                        .set(field("stock"), Math.max(0, row.value1() - 1))
                        .execute();
                return row;
            });
            assertThat(finds(
                            ANOMALY,
                            Race.on(pool).call("first", buy.apply(false)).call("second", buy.apply(false))))
                    .contains("both calls returned {stock=1}", "stock 1", "LibrariesTest.java:");
            passes(Race.on(pool).call("first", buy.apply(true)).call("second", buy.apply(true)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aWatchedDataSourceWhetherOrNotItTellsItsPassword(Server server) {
        try (Db db = Db.shop(server, 1);
                HikariDataSource plain = db.plainAdminPool()) {
            for (DataSource watched :
                    List.of(Race.watch(plain), Race.watch(new DelegatingDataSource(plain)), Race.watch(db.pool))) {
                assertThat(finds(
                                ANOMALY,
                                Race.on(watched)
                                        .call("first", buyThrough(watched))
                                        .call("second", buyThrough(watched))))
                        .doesNotContain(Db.PASSWORD);
                assertThat(db.stock()).isOne();
            }
            assertThat(plain.getHikariPoolMXBean().getActiveConnections()).isZero();
        }
    }

    @Test
    void commitsThatGoPastAWatchedDataSourceAreRefused() {
        try (Db db = Db.shop(Server.POSTGRESQL, 1);
                HikariDataSource plain = db.plainAdminPool()) {
            DataSource watched = Race.watch(plain);
            Race.Action likeJta = () -> {
                try (Connection connection = watched.getConnection();
                        Statement statement = connection.createStatement()) {
                    connection.setAutoCommit(false);
                    statement.execute("update product set stock = stock + 1");
                    ((Connection) connection.unwrap(org.postgresql.PGConnection.class)).commit();
                }
            };
            refuses(
                    Race.on(watched).run("first", likeJta).run("second", likeJta),
                    "commit does not come through Lockstep");
            assertThat(db.stock()).isOne();
        }
    }

    @ParameterizedTest
    @EnumSource
    void twoBatchesDeadlockBetweenTheirEntries(Server server) {
        try (Db db = Db.shop(server, 5)) {
            db.execute("insert into product values (8, 5)");
            BiFunction<Integer, Integer, Callable<int[]>> sell =
                    (one, other) -> () -> db.inTransaction(() -> db.jdbc.batchUpdate(
                            "update product set stock = stock - 1 where id = ?",
                            List.of(new Object[] {one}, new Object[] {other})));
            assertThat(finds(FAILURE, db.race().call("first", sell.apply(7, 8)).call("second", sell.apply(8, 7))))
                    .containsIgnoringCase("deadlock")
                    .contains("id = 8");
            passes(db.twice(sell.apply(7, 8))
                    .invariant(
                            "both entries ran",
                            () -> assertThat(db.number("select sum(stock) from product"))
                                    .isEqualTo(6)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBatchStillGivesTheKeysOfAllItsEntries(Server server) {
        try (Db db = new Db(server, "create table item (id IDENTITY, n int)")) {
            Set<Integer> counts = ConcurrentHashMap.newKeySet();
            passes(db.twice(() -> {
                try (Connection connection = db.pool.getConnection();
                        PreparedStatement insert =
                                connection.prepareStatement("insert into item (n) values (?)", new String[] {"id"})) {
                    connection.setAutoCommit(false);
                    insert.setInt(1, 5);
                    insert.addBatch();
                    insert.addBatch();
                    assertThat(insert.executeLargeBatch()).containsExactly(1, 1);
                    Set<Long> keys = new HashSet<>();
                    for (ResultSet generated = insert.getGeneratedKeys(); generated.next(); ) {
                        keys.add(generated.getLong(1));
                    }
                    connection.setAutoCommit(true);
                    counts.add(keys.size());
                    return keys;
                }
            }));
            assertThat(counts).containsExactly(2);
        }
    }

    @Test
    void aCaughtDuplicateNeedsASavepointOnPostgres() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute("create table tag (name text primary key)");
            Supplier<Integer> insert = () ->
                    db.number("select count(*) from tag") > 0 ? 0 : db.jdbc.update("insert into tag values ('a')");
            Function<Supplier<Integer>, Race.Action> sellAndTag = tag -> () -> db.inTransaction(() -> {
                try {
                    db.jdbc.update(
                            "insert into product values (?, 0)",
                            Thread.currentThread().getName().length());
                    return tag.get();
                } catch (DuplicateKeyException e) {
                    return 0;
                }
            });
            assertThat(finds(
                            ANOMALY,
                            db.race().run("first", sellAndTag.apply(insert)).run("second", sellAndTag.apply(insert))))
                    .contains("rolled back instead", "went on as if it had worked");
            Race.Action nested = sellAndTag.apply(() -> db.inTransaction(PROPAGATION_NESTED, insert));
            passes(db.race().run("first", nested).run("second", nested));
        }
    }

    @Test
    void aCallCanHandItsWorkToAnotherThread() {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            ExecutorService workers = Executors.newCachedThreadPool();
            Callable<Future<Boolean>> later = () -> workers.submit(db::buy);
            finds(ANOMALY, db.twice(later));
            passes(db.twice(() -> workers.submit(db::buyWithLock).get()));
            workers.shutdown();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aCallCanBeAnHttpRequestToAServerInThisJvm(Server server) throws IOException {
        HttpServer http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        ExecutorService threads = Executors.newFixedThreadPool(2);
        try (Db db = Db.shop(server, 1)) {
            Lock lock = new ReentrantLock();
            Map<String, BooleanSupplier> routes = Map.of(
                    "/buy",
                    db::buy,
                    "/row",
                    db::buyWithLock,
                    "/monitor",
                    () -> {
                        synchronized (this) {
                            return db.buy();
                        }
                    },
                    "/lock",
                    () -> {
                        lock.lock();
                        try {
                            return db.buy();
                        } finally {
                            lock.unlock();
                        }
                    });
            routes.forEach((path, buy) -> http.createContext(path, exchange -> {
                exchange.sendResponseHeaders(buy.getAsBoolean() ? 201 : 409, -1);
                exchange.close();
            }));
            http.setExecutor(threads);
            http.start();
            HttpClient client = HttpClient.newHttpClient();
            Function<String, Race> race = path -> db.twice(() -> client.send(
                    HttpRequest.newBuilder(URI.create(
                                    "http://127.0.0.1:" + http.getAddress().getPort() + path))
                            .build(),
                    HttpResponse.BodyHandlers.ofString()));
            assertThat(finds(ANOMALY, race.apply("/buy")))
                    .contains("both answered 201; run one after the other, one answers 409.");
            Stream.of("/row", "/monitor", "/lock")
                    .forEach(path ->
                            assertThat(oneLine(passes(race.apply(path)))).doesNotContain("not scheduled"));
        } finally {
            http.stop(0);
            threads.shutdown();
        }
    }
}
