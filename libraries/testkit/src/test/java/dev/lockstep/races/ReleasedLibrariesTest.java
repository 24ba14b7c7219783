package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.HANG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Harm;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.Lock;
import net.javacrumbs.shedlock.core.LockConfiguration;
import net.javacrumbs.shedlock.provider.jdbctemplate.JdbcTemplateLockProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.core.io.ClassPathResource;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.integration.jdbc.lock.DefaultLockRepository;
import org.springframework.integration.jdbc.lock.JdbcLockRegistry;
import org.springframework.integration.jdbc.metadata.JdbcMetadataStore;
import org.springframework.integration.metadata.ConcurrentMetadataStore;
import org.springframework.jdbc.core.JdbcOperations;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import org.springframework.security.authentication.ott.GenerateOneTimeTokenRequest;
import org.springframework.security.authentication.ott.JdbcOneTimeTokenService;
import org.springframework.security.authentication.ott.OneTimeTokenAuthenticationToken;
import org.springframework.security.authentication.ott.OneTimeTokenService;
import org.springframework.session.Session;
import org.springframework.session.SessionRepository;
import org.springframework.session.jdbc.JdbcIndexedSessionRepository;
import org.springframework.transaction.support.TransactionTemplate;

/** Races of libraries as they were released, with no knob but {@code tolerate}. */
@Tag("slow")
class ReleasedLibrariesTest {
    /** One class as an earlier release has it, among those of the release on the class path. */
    private static URLClassLoader earlier(String jar, Class<?> type) throws IOException {
        return new URLClassLoader(
                new URL[] {Path.of("target/earlier-releases", jar).toUri().toURL()}, type.getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                return name.startsWith(type.getName()) && findLoadedClass(name) == null
                        ? findClass(name)
                        : super.loadClass(name, resolve);
            }
        };
    }

    private static <T> T create(Class<T> as, Class<?> type, ClassLoader release, Db db) throws Exception {
        Object made = release.loadClass(type.getName())
                .getConstructor(JdbcOperations.class)
                .newInstance(db.jdbc);
        return as.cast(made);
    }

    private static Db withSchema(Server server, String script) {
        Db db = new Db(server);
        new ResourceDatabasePopulator(
                        new ClassPathResource(script.formatted(server.isInnoDb() ? "mysql" : "postgresql")))
                .execute(db.pool);
        return db;
    }

    private static Race consumingTwice(Db db, ClassLoader release) throws Exception {
        OneTimeTokenService tokens = create(OneTimeTokenService.class, JdbcOneTimeTokenService.class, release, db);
        String token = tokens.generate(new GenerateOneTimeTokenRequest("ann")).getTokenValue();
        return db.twice(() -> tokens.consume(new OneTimeTokenAuthenticationToken(token)) != null);
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void springSecurityConsumedATokenTwiceUntilItsFix(Server server) throws Exception {
        try (Db db = new Db(
                        server,
                        "create table one_time_tokens (token_value varchar(36) primary key, username varchar(50), expires_at timestamp(6))");
                URLClassLoader before = earlier("spring-security-core-6.5.9.jar", JdbcOneTimeTokenService.class)) {
            assertThat(finds(ANOMALY, consumingTwice(db, before)))
                    .contains("both calls returned true", "token_value = '***'", "username 'ann'");
            passes(consumingTwice(db, getClass().getClassLoader()));
        }
    }

    private static Race claimingTwice(Db db, ClassLoader release) throws Exception {
        ConcurrentMetadataStore store = create(ConcurrentMetadataStore.class, JdbcMetadataStore.class, release, db);
        ((InitializingBean) store).afterPropertiesSet();
        return db.twice(() ->
                        db.inTransaction(() -> store.get("file") == null && store.putIfAbsent("file", "seen") == null))
                .tolerate(ConcurrencyFailureException.class);
    }

    @Test
    void springIntegrationLoopedForEverOnAKeyThatItsSnapshotLackedUntilItsFix() throws Exception {
        try (Db db = withSchema(Server.MARIADB, "org/springframework/integration/jdbc/schema-%s.sql");
                URLClassLoader before = earlier("spring-integration-jdbc-7.0.3.jar", JdbcMetadataStore.class)) {
            assertThat(finds(HANG, claimingTwice(db, before))).contains("for ever", "INT_METADATA_STORE");
            passes(claimingTwice(db, getClass().getClassLoader()));
        }
    }

    @Test
    void springIntegrationsPolledLockKeepsTwoNodesApart() {
        try (Db db = withSchema(Server.POSTGRESQL, "org/springframework/integration/jdbc/schema-%s.sql")) {
            db.execute("create table product (id int primary key, stock int)", "insert into product values (7, 1)");
            Race race = db.race();
            for (String node : List.of("a", "b")) {
                DefaultLockRepository locks = new DefaultLockRepository(db.pool, node);
                locks.setTransactionManager(new DataSourceTransactionManager(db.pool));
                locks.afterPropertiesSet();
                locks.afterSingletonsInstantiated();
                JdbcLockRegistry registry = new JdbcLockRegistry(locks);
                registry.setIdleBetweenTries(Duration.ofMillis(5));
                race.call(node, () -> {
                    Lock lock = registry.obtain("shop");
                    lock.lock();
                    try {
                        return db.buy();
                    } finally {
                        lock.unlock();
                    }
                });
            }

            assertThat(oneLine(passes(race))).contains("A call polls");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void shedLockGivesItsLockToOneNode(Server server) {
        try (Db db = new Db(
                server,
                "create table shedlock (name varchar(64) primary key, lock_until timestamp(3), locked_at timestamp(3), locked_by varchar(255))",
                "insert into shedlock values ('job', '2020-01-01', '2020-01-01', 'nobody')")) {
            Race race = db.race();
            for (String node : List.of("a", "b")) {
                JdbcTemplateLockProvider locks = new JdbcTemplateLockProvider(db.jdbc);
                race.call(
                        node,
                        () -> locks.lock(new LockConfiguration(
                                        Instant.now(), "job", Duration.ofMinutes(5), Duration.ZERO))
                                .isPresent());
            }

            passes(race);
        }
    }

    private static <S extends Session> Race addingToACart(Db db, SessionRepository<S> sessions) {
        S created = sessions.createSession();
        created.setAttribute("cart", new ArrayList<String>());
        sessions.save(created);
        Race.Action add = () -> {
            S session = sessions.findById(created.getId());
            List<String> cart = new ArrayList<>(session.<List<String>>getAttribute("cart"));
            cart.add(UUID.randomUUID().toString());
            session.setAttribute("cart", cart);
            sessions.save(session);
        };
        return db.race().run("a", add).run("b", add);
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRESQL"})
    void springSessionLosesOneOfTwoChangesToAnAttribute(Server server) {
        try (Db db = withSchema(server, "org/springframework/session/jdbc/schema-%s.sql")) {
            Report report = addingToACart(
                            db,
                            new JdbcIndexedSessionRepository(
                                    db.jdbc, new TransactionTemplate(new DataSourceTransactionManager(db.pool))))
                    .explore();
            System.out.println(report);

            assertThat(report.finding().orElseThrow().harm()).isEqualTo(Harm.DATA);
            assertThat(report.toString().lines().findFirst().orElseThrow())
                    .containsIgnoringCase("attribute_bytes")
                    .hasSizeLessThan(300);
        }
    }
}
