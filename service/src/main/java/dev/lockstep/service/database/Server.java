package dev.lockstep.service.database;

import dev.lockstep.api.ServerInfo;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.ServerFacts;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Login;
import dev.lockstep.result.Environment;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import org.eclipse.microprofile.config.Config;
import org.jspecify.annotations.Nullable;

/** The database server of this service, with a connection for questions about it that no busy pool can hold up. */
@Singleton
public class Server {
    /** The property with the URL as the user gave it, once the data source has the driver's. */
    public static final String OWN_URL = "dev.lockstep.database-url";

    private static final int ANSWER_MILLIS = 3_000;

    /** A question to the server. */
    public interface Question<T> {
        T ask(Connection connection) throws SQLException;
    }

    private final Login serviceLogin;
    private final Login scenarioLogin;
    private final Dialect dialect;
    private @Nullable Connection connection;
    private volatile @Nullable ServerInfo lastSeen;

    Server(Config config) {
        serviceLogin = serviceLogin(config);
        scenarioLogin = scenarioLogin(config);
        dialect = serviceLogin.dialect();
    }

    public static Login serviceLogin(Config config) {
        return new Login(
                config.getOptionalValue(OWN_URL, String.class)
                        .orElseGet(() -> config.getValue("quarkus.datasource.jdbc.url", String.class)),
                config.getOptionalValue("quarkus.datasource.username", String.class)
                        .orElse(""),
                config.getOptionalValue("quarkus.datasource.password", String.class)
                        .orElse(""));
    }

    /** The account that users' SQL runs as: its own if one is configured, else the service's. */
    public static Login scenarioLogin(Config config) {
        Login service = serviceLogin(config);
        String password = config.getOptionalValue("lockstep.scenarios.password", String.class)
                .orElse("");
        return config.getOptionalValue("lockstep.scenarios.username", String.class)
                .map(user -> new Login(service.url(), user, password))
                .orElse(service);
    }

    private ServerInfo info(ServerFacts facts) {
        return new ServerInfo(
                new Environment(dialect.name(), facts.version(), org.hibernate.Version.getVersionString()),
                new Settings(
                        Isolation.parse(facts.isolation()),
                        Versioning.NONE,
                        facts.snapshotSwitch() ? facts.snapshotIsolation() : null,
                        LockMode.NONE),
                facts.snapshotSwitch(),
                facts.durabilitySetting()
                        + (facts.durable()
                                ? " (each commit waits for the disk)"
                                : " (commits do not wait for the disk)"));
    }

    public Dialect dialect() {
        return dialect;
    }

    public Login asService() {
        return serviceLogin;
    }

    public Login asScenarios() {
        return scenarioLogin;
    }

    /** What the server says now. */
    public ServerInfo refresh() {
        ServerInfo info = info(ask(dialect::describe));
        lastSeen = info;
        return info;
    }

    /** What the server said when it was last asked. */
    public ServerInfo info() {
        ServerInfo info = lastSeen;
        return info == null ? refresh() : info;
    }

    /** What to set the switch to for such a request: null if nothing was asked, or the server has none and is off. */
    public @Nullable Boolean snapshotSwitch(@Nullable Boolean asked) {
        if (asked == null || info().snapshotIsolationSwitch()) {
            return asked;
        }
        if (asked) {
            Environment server = info().environment();
            throw new InputException("snapshotIsolation is MariaDB's innodb_snapshot_isolation (from 10.6.18, 10.11.8"
                    + " and 11.4.2), which " + server.database() + " " + server.databaseVersion() + " does not have");
        }
        return null;
    }

    /** Asks again on a new connection if the old one has died, as it has after a restart of the server. */
    public synchronized <T> T ask(Question<T> question) {
        while (true) {
            boolean fresh = connection == null;
            try {
                Connection open = connection == null ? serviceLogin.connect() : connection;
                connection = open;
                open.setNetworkTimeout(Runnable::run, ANSWER_MILLIS);
                return question.ask(open);
            } catch (SQLException e) {
                disconnect();
                if (fresh) {
                    throw new DatabaseException("the database does not answer: " + e.getMessage(), e);
                }
            }
        }
    }

    @PreDestroy
    synchronized void disconnect() {
        Sql.discard(connection);
        connection = null;
    }
}
