package dev.lockstep.races;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import dev.lockstep.testmysql.MySqlServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.support.GeneratedKeyHolder;
import org.springframework.jdbc.support.KeyHolder;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** An empty database with a pool, and the shop that most tests race. */
final class Db implements AutoCloseable {
    static final String NAME = "races";
    static final String PASSWORD = "pa55-w0rd-of-the-account";

    final Server server;
    final HikariDataSource pool = new HikariDataSource();
    final JdbcTemplate jdbc = new JdbcTemplate(pool);

    Db(Server server, int connections, String... statements) {
        this.server = server;
        try (Connection connection = DriverManager.getConnection(server.url(NAME));
                Statement statement = connection.createStatement()) {
            for (String sql : server.isInnoDb()
                    ? List.of("drop database " + NAME, "create database " + NAME)
                    : List.of(
                            "drop schema public cascade",
                            "create schema public",
                            "select lo_unlink(oid) from pg_largeobject_metadata")) {
                statement.execute(sql);
            }
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
        pool.setJdbcUrl(server.url(NAME));
        pool.setMaximumPoolSize(connections);
        pool.setMinimumIdle(0);
        execute(statements);
    }

    Db(Server server, String... statements) {
        this(server, 10, statements);
    }

    /** One product, with id 7. */
    static Db shop(Server server, int stock) {
        return new Db(
                server,
                "create table product (id int primary key, stock int not null)",
                "insert into product values (7, " + stock + ")");
    }

    void execute(String... statements) {
        Stream.of(statements).map(server::translate).forEach(jdbc::execute);
    }

    Race race() {
        return Race.on(pool);
    }

    /** A race of the same code twice. */
    Race twice(Callable<?> call) {
        return race().call("first", call).call("second", call);
    }

    <T> T inTransaction(Supplier<T> work) {
        return inTransaction(TransactionDefinition.PROPAGATION_REQUIRED, work);
    }

    <T> T inTransaction(int propagation, Supplier<T> work) {
        TransactionTemplate template = new TransactionTemplate(new DataSourceTransactionManager(pool));
        template.setPropagationBehavior(propagation);
        return template.execute(status -> work.get());
    }

    <T> T serializably(Supplier<T> work) {
        TransactionTemplate template = new TransactionTemplate(new DataSourceTransactionManager(pool));
        template.setIsolationLevel(TransactionDefinition.ISOLATION_SERIALIZABLE);
        return template.execute(status -> work.get());
    }

    int number(String query, Object... values) {
        return jdbc.queryForObject(query, Integer.class, values);
    }

    /** Gives the new row's id. */
    long insert(String sql, Object... values) {
        if (server != Server.MYSQL) {
            return jdbc.queryForObject(sql + " returning id", Long.class, values);
        }
        KeyHolder key = new GeneratedKeyHolder();
        JdbcClient.create(jdbc).sql(sql).params(values).update(key);
        return key.getKey().longValue();
    }

    int stock() {
        return number("select stock from product where id = 7");
    }

    /** Oversells. */
    boolean buy() {
        return inTransaction(() -> sellFrom(stock()));
    }

    boolean buyWithLock() {
        return inTransaction(() -> sellFrom(number("select stock from product where id = 7 for update")));
    }

    boolean sellFrom(int stock) {
        return stock > 0 && jdbc.update("update product set stock = ? where id = 7", stock - 1) == 1;
    }

    boolean buyInOneStatement() {
        return jdbc.update("update product set stock = stock - 1 where id = 7 and stock > 0") == 1;
    }

    /** The server's own URL. */
    String plainUrl() {
        try (Connection connection = pool.getConnection()) {
            return connection
                    .getMetaData()
                    .getURL()
                    .replaceFirst("\\?.*", server == Server.MYSQL ? "?" + MySqlServer.WITHOUT_TLS : "");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A pool as a new account with the given rights, as on a server of the user's own. */
    HikariDataSource poolAs(String user, String prefix, String... grants) {
        execute(
                server.isInnoDb() ? "drop user if exists " + user : "drop role if exists " + user,
                "create user " + user + (server.isInnoDb() ? " identified by '" : " password '") + PASSWORD + "'");
        execute(grants);
        if (server == Server.MYSQL && String.join(" ", grants).contains("process")) {
            execute("grant select on performance_schema.* to " + user);
        }
        if (server == Server.POSTGRESQL) {
            // The embedded server lets its own two accounts in, and no other.
            execute(
                    "copy (select 'host all all 127.0.0.1/32 scram-sha-256') to '"
                            + jdbc.queryForObject("show hba_file", String.class) + "'",
                    "select pg_reload_conf()");
        }
        HikariDataSource other = new HikariDataSource();
        other.setJdbcUrl(plainUrl().replace("jdbc:", prefix));
        other.setUsername(user);
        other.setPassword(PASSWORD);
        other.setMinimumIdle(0);
        other.setInitializationFailTimeout(10_000);
        return other;
    }

    /** A pool through Lockstep, of an account that may read and write rows, and no more. */
    HikariDataSource rowsOnlyPool() {
        return server.isInnoDb()
                ? poolAs(
                        "clerk",
                        "jdbc:lockstep:",
                        "grant select, insert, update, delete on races.* to clerk",
                        "grant process on *.* to clerk")
                : poolAs(
                        "clerk",
                        "jdbc:lockstep:",
                        "grant usage on schema public to clerk",
                        "grant select, insert, update, delete on all tables in schema public to clerk",
                        "grant usage on all sequences in schema public to clerk");
    }

    /** The tables, triggers and functions of Lockstep's that are in the database. */
    List<String> leftOvers() {
        return jdbc.queryForList("""
                select table_name from information_schema.tables where table_name like 'lockstep%' and table_schema in ('races', 'public')
                union all select trigger_name from information_schema.triggers where trigger_name like 'lockstep%'
                union all select routine_name from information_schema.routines where routine_name like 'lockstep%'""", String.class);
    }

    /** A pool that does not go through Lockstep, of an account that may do anything. */
    HikariDataSource plainAdminPool() {
        return server.isInnoDb()
                ? poolAs("app", "jdbc:", "grant all on *.* to app")
                : poolAs("admin", "jdbc:", "alter role admin superuser");
    }

    @Override
    public void close() {
        pool.close();
    }
}
