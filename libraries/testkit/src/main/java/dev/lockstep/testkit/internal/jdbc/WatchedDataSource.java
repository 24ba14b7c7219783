package dev.lockstep.testkit.internal.jdbc;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.jdbc.Proxies;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Properties;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** A data source whose connections a race can see. */
public final class WatchedDataSource implements Proxies.Handler {
    private final DataSource target;
    private volatile @Nullable Endpoint endpoint;

    private WatchedDataSource(DataSource target) {
        this.target = target;
    }

    public static DataSource around(DataSource target) {
        return Proxies.of(DataSource.class, target, new WatchedDataSource(target));
    }

    @Override
    public @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        Object result = Proxies.call(target, method, arguments);
        if (result instanceof Connection connection
                && WatchedSession.behind(connection).isEmpty()) {
            return WatchedConnection.around(connection, endpoint(connection));
        }
        return result;
    }

    /** Most data sources tell their password. With it, a race needs none of the pool's connections for itself. */
    private Endpoint endpoint(Connection connection) throws SQLException {
        Endpoint known = endpoint;
        if (known == null) {
            DatabaseMetaData server = connection.getMetaData();
            known = new Endpoint(server.getURL(), new Properties())
                    .as(
                            requireNonNullElse(server.getUserName(), ""),
                            Reflection.ask(target, "getPassword")
                                    .map(String::valueOf)
                                    .orElse(""));
            endpoint = known;
        }
        return known;
    }
}
