package dev.lockstep.testkit.internal.session;

import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.regex.Pattern;

/** Where a connection leads, and as whom. */
public record Endpoint(String url, Properties properties) {
    /** How the URLs of the kit's driver begin. */
    public static final String WATCHED = "jdbc:lockstep:";

    private static final Pattern CREDENTIAL = Pattern.compile("(?i)(?<=[?&])(user|password)=([^&]*)&?");
    private static final String CHARSET_OPTIONS = "characterEncoding|characterSetResults|connectionCollation";
    private static final Map<String, String> DRIVERS = Map.of(
            "mariadb", "org.mariadb.jdbc:mariadb-java-client",
            "postgresql", "org.postgresql:postgresql",
            "mysql", "com.mysql:mysql-connector-j");

    /** Equal for two that lead to the same database. */
    public String database() {
        return url.replaceFirst("\\?.*", "").replace("//localhost", "//127.0.0.1");
    }

    String scheme() {
        return url.split(":", -1)[1];
    }

    public Endpoint as(String user, String password) {
        Properties other = new Properties();
        other.putAll(properties);
        other.setProperty("user", user);
        other.setProperty("password", password);
        return new Endpoint(CREDENTIAL.matcher(url).replaceAll(""), other);
    }

    /** The same, less any option that would keep a name from coming through. */
    public Endpoint inUnicode() {
        Properties other = new Properties();
        other.putAll(properties);
        other.keySet().removeIf(name -> String.valueOf(name).matches(CHARSET_OPTIONS));
        return new Endpoint(url.replaceAll("(?<=[?&])(" + CHARSET_OPTIONS + ")=[^&]*&?", ""), other);
    }

    /** The user or the password, from the URL or else the properties. Empty if there is none. */
    public String credential(String name) {
        return CREDENTIAL
                .matcher(url)
                .results()
                .filter(match -> match.group(1).equalsIgnoreCase(name))
                .map(match -> match.group(2))
                .findFirst()
                .orElse(properties.getProperty(name, ""));
    }

    /** Through the application's own driver, and unwatched. */
    public Connection connect() throws SQLException {
        Connection connection = driver().connect(url, properties);
        if (connection == null) {
            throw new SQLException("the driver cannot read the URL " + this, "08001");
        }
        return connection;
    }

    public Driver driver() throws SQLException {
        // DriverManager hands out only the drivers that this class's loader sees, and frameworks have several loaders.
        for (Driver driver : ServiceLoader.load(Driver.class)) {
            if (!driver.acceptsURL(WATCHED) && driver.acceptsURL(url)) {
                return driver;
            }
        }
        try {
            return DriverManager.getDriver(url);
        } catch (SQLException none) {
            String artifact = DRIVERS.get(scheme());
            throw new SQLException(
                    "no JDBC driver on the class path takes " + this + ". "
                            + (artifact == null
                                    ? "Lockstep's URLs start with jdbc:lockstep:mariadb:, jdbc:lockstep:mysql: or jdbc:lockstep:postgresql:"
                                    : "Lockstep brings none: add " + artifact),
                    "08001");
        }
    }

    @Override
    public String toString() {
        return Secrets.redact(url);
    }
}
