package dev.lockstep.testkit;

import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.jdbc.WatchedConnection;
import dev.lockstep.testkit.internal.session.Endpoint;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The JDBC driver through which a {@link Race} sees statements. Outside a race it passes everything straight on.
 *
 * <p>{@code jdbc:lockstep:postgresql://host/db} connects through the application's own driver for the rest of the URL.
 * With no host, as in {@code jdbc:lockstep:mariadb:///db}, it starts a throwaway server that ends with the JVM.
 */
public sealed class LockstepDriver implements Driver permits WatchingDriver {

    static {
        try {
            DriverManager.registerDriver(new LockstepDriver());
        } catch (SQLException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    public LockstepDriver() {}

    @Override
    public boolean acceptsURL(@Nullable String url) {
        return url != null && url.startsWith(Endpoint.WATCHED);
    }

    @Override
    public @Nullable Connection connect(String url, @Nullable Properties properties) throws SQLException {
        if (!acceptsURL(url)) {
            return null;
        }
        Properties own = new Properties();
        if (properties != null) {
            properties.stringPropertyNames().forEach(name -> own.setProperty(name, properties.getProperty(name)));
            own.putAll(properties);
        }
        Endpoint endpoint =
                EmbeddedServers.resolve(new Endpoint(url.replaceFirst("^" + Endpoint.WATCHED, "jdbc:"), own));
        return WatchedConnection.around(endpoint.connect(), endpoint);
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties) {
        return new DriverPropertyInfo[0];
    }

    @Override
    public int getMajorVersion() {
        return 0;
    }

    @Override
    public int getMinorVersion() {
        return 1;
    }

    @Override
    public boolean jdbcCompliant() {
        return false;
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        throw new SQLFeatureNotSupportedException("Lockstep's driver does not log");
    }
}
