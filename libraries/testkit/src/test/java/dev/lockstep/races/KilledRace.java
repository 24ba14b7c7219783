package dev.lockstep.races;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A race in a JVM of its own, behind a relay on loopback that kills the JVM when it has sent something. */
final class KilledRace {
    private KilledRace() {}

    /** Tables with a cascade, with no key, and if wanted with a trigger. */
    static Db database(Server server, boolean trigger) {
        Db db = Db.shop(server, 5);
        db.execute(
                "insert into product values (1, 1), (2, 2)",
                "create table audit (n int)",
                "insert into audit values (1), (1)",
                "create table review (id int primary key, product int, foreign key (product) references product (id) on delete cascade)",
                "insert into review values (1, 1), (2, 1), (3, 7)");
        if (trigger && server.isInnoDb()) {
            db.execute("create trigger note after delete on product for each row insert into audit values (old.id)");
        } else if (trigger) {
            db.execute(
                    "create function note() returns trigger language plpgsql as 'begin insert into audit values (old.id); return old; end'",
                    "create trigger note after delete on product for each row execute function note()");
        }
        return db;
    }

    /** Takes the URL and the account. */
    public static void main(String[] arguments) {
        try (HikariDataSource pool = new HikariDataSource()) {
            pool.setJdbcUrl(arguments[0]);
            pool.setUsername(arguments[1]);
            pool.setPassword(Db.PASSWORD);
            pool.setMaximumPoolSize(2);
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            Race.on(pool)
                    .run("drop", () -> jdbc.update("delete from product where id = 1"))
                    .run("sell", () -> {
                        jdbc.update("update product set stock = stock - 1 where stock > 2");
                        jdbc.update("insert into product values (3, 3)");
                    })
                    .maxOrders(6)
                    .explore();
        }
    }

    /**
     * Runs it as the pool's account, and gives how many messages it sent.
     *
     * @param fatal hears the text of each message once the server has it
     * @param delayNanos how much later the kill comes
     */
    static int run(HikariDataSource account, Predicate<String> fatal, long delayNanos)
            throws IOException, InterruptedException {
        int port = URI.create(account.getJdbcUrl().replaceFirst("^jdbc:(lockstep:)?", ""))
                .getPort();
        ExecutorService threads = Executors.newCachedThreadPool();
        AtomicInteger messages = new AtomicInteger();
        try (ServerSocket relay = new ServerSocket(0, 10, InetAddress.getLoopbackAddress())) {
            Process child = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "java")
                                    .toString(),
                            "-XX:TieredStopAtLevel=1",
                            "-XX:+UseSerialGC",
                            "-Xmx128m",
                            "-cp",
                            System.getProperty("java.class.path"),
                            KilledRace.class.getName(),
                            account.getJdbcUrl()
                                    .replaceFirst("^jdbc:(lockstep:)?", "jdbc:lockstep:")
                                    .replace(":" + port + "/", ":" + relay.getLocalPort() + "/"),
                            account.getUsername())
                    .redirectErrorStream(true)
                    .start();
            Consumer<String> watcher = text -> {
                messages.incrementAndGet();
                if (fatal.test(text)) {
                    LockSupport.parkNanos(delayNanos);
                    child.toHandle().destroyForcibly();
                }
            };
            threads.execute(() -> accept(relay, port, watcher, threads));
            String output = new String(child.getInputStream().readAllBytes(), UTF_8);
            assertThat(child.waitFor()).as(output).isIn(0, 128 + 9);
            return messages.get();
        } finally {
            threads.shutdown();
        }
    }

    private static void accept(ServerSocket relay, int port, Consumer<String> watcher, ExecutorService threads) {
        try {
            while (true) {
                Socket client = relay.accept();
                Socket server = new Socket(InetAddress.getLoopbackAddress(), port);
                threads.execute(() -> pass(client, server, watcher));
                threads.execute(() -> pass(server, client, text -> {}));
            }
        } catch (IOException closed) {
            // The race is over.
        }
    }

    private static void pass(Socket from, Socket to, Consumer<String> watcher) {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            for (int length; (length = from.getInputStream().read(buffer)) > 0; ) {
                to.getOutputStream().write(buffer, 0, length);
                watcher.accept(new String(buffer, 0, length, StandardCharsets.ISO_8859_1));
            }
        } catch (IOException gone) {
            // Either end has hung up, and so has the other now.
        }
    }

    /** The report of a race that only reads, in one line. */
    static String next(DataSource pool) {
        Race.Action read = () -> new JdbcTemplate(pool).execute("select 1");
        return Races.oneLine(Race.on(pool)
                .run("first", read)
                .run("second", read)
                .maxOrders(1)
                .explore());
    }

    /** PostgreSQL's rows do not get their order back after a kill. */
    static List<String> content(Server server, Dump dump) {
        return server.isInnoDb() ? dump.lines() : dump.lines().stream().sorted().toList();
    }
}
