package dev.lockstep.testkit.internal.jdbc;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Home;
import dev.lockstep.testkit.internal.session.Endpoint;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The throwaway servers of this JVM: one for each product, started by the first URL that has no host. */
public final class EmbeddedServers {
    private static final Pattern NO_HOST = Pattern.compile("jdbc:(\\w+):///([^?]*)(?:\\?(.*))?");
    private static final Map<String, EmbeddedDatabase> SERVERS = new HashMap<>();
    private static final Set<String> DATABASES = new HashSet<>();

    private EmbeddedServers() {}

    /** For a URL with no host, its database on the embedded server, under that server's own account. */
    public static Endpoint resolve(Endpoint asked) throws SQLException {
        Matcher parts = NO_HOST.matcher(asked.url());
        if (!parts.matches()) {
            return asked;
        }
        Dialect dialect = Dialects.named(parts.group(1))
                .filter(EmbeddedDatabase::exists)
                .orElseThrow(() -> new SQLException(
                        "Lockstep embeds mariadb and postgresql, not " + parts.group(1)
                                + ". Name your own server, as in jdbc:lockstep:" + parts.group(1)
                                + "://host:port/database",
                        "08001"));
        String database = parts.group(2);
        if (!database.matches("[\\w-]{1,63}")) {
            throw new SQLException(
                    "an embedded database needs a name of letters, digits, - or _, as in jdbc:lockstep:"
                            + dialect.scheme() + ":///shop",
                    "08001");
        }
        Login owner = open(dialect, database, asked);
        String options = parts.group(3) == null ? "" : (owner.url().contains("?") ? "&" : "?") + parts.group(3);
        return new Endpoint(owner.url() + options, asked.properties()).as(owner.user(), owner.password());
    }

    private static synchronized Login open(Dialect dialect, String database, Endpoint asked) throws SQLException {
        try {
            if (!SERVERS.containsKey(dialect.scheme())) {
                // A missing driver is named before a server is started for nothing.
                new Endpoint("jdbc:" + dialect.scheme() + "://127.0.0.1/" + database, asked.properties()).driver();
            }
            EmbeddedDatabase server = SERVERS.computeIfAbsent(
                    dialect.scheme(), key -> EmbeddedDatabase.startForApplication(dialect, Home.fromEnvironment()));
            Login owner = server.service();
            String url = server.url(database);
            if (!DATABASES.contains(url) && !url.equals(owner.url())) {
                try (Connection connection = new Endpoint(owner.url(), new Properties())
                        .as(owner.user(), owner.password())
                        .connect()) {
                    String quote = connection.getMetaData().getIdentifierQuoteString();
                    Sql.execute(connection, "create database " + quote + database + quote);
                }
                DATABASES.add(url);
            }
            return new Login(url, owner.user(), owner.password());
        } catch (DatabaseException e) {
            throw new SQLException(e.getMessage(), "08001");
        }
    }

    /** Whether it is on one of these servers, by the key of {@link Endpoint#database}. */
    public static synchronized boolean has(String database) {
        return SERVERS.values().stream()
                .anyMatch(server -> database.startsWith(server.url("").replaceFirst("\\?.*", "")));
    }
}
