package dev.lockstep.testkit.internal.spring;

import static java.util.Objects.requireNonNull;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.WatchingDriver;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.jdbc.WatchedConnection;
import dev.lockstep.testkit.internal.jdbc.WatchedDataSource;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.value.Reflection;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** Watches a data source as it is configured, or leads it to an embedded server. */
final class DataSources {
    private static final boolean HAS_HIKARI = ObjectFields.isPresent("com.zaxxer.hikari.HikariDataSource");
    private static final boolean HAS_SPRING_JDBC =
            ObjectFields.isPresent("org.springframework.jdbc.datasource.DelegatingDataSource");

    private final Optional<EmbeddedProperties> embedded;
    private final Set<Object> done = Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

    DataSources(Optional<EmbeddedProperties> embedded) {
        this.embedded = embedded;
    }

    DataSource watch(DataSource source) {
        if (source instanceof Subclasses.StandIn
                || done.contains(source)
                || (HAS_SPRING_JDBC && watchBehind(source))
                || (HAS_HIKARI && watchBelowPool(source))) {
            done.add(source);
            return source;
        }
        Optional<String> url = Stream.of("getJdbcUrl", "getUrl", "getURL")
                .flatMap(getter -> Reflection.ask(source, getter).stream())
                .map(String::valueOf)
                .findFirst();
        // A wrapper has no URL of its own, and has to go on seeing what passes through it.
        boolean wraps = embedded.isPresent()
                && url.isEmpty()
                && isPlainWrapper(source)
                && ObjectFields.swap(
                        source, DataSource.class::isInstance, inner -> watch((DataSource) inner), kept -> {});
        Supplier<Optional<Endpoint>> server = () -> embedded.flatMap(servers -> servers.inPlaceOf(url.orElse("")));
        Optional<Endpoint> instead = wraps ? Optional.empty() : server.get();
        DataSource watched = WatchedDataSource.around(source);
        return (DataSource) Subclasses.standIn(source, (method, arguments) -> {
            if (!method.getName().equals("getConnection")) {
                return Subclasses.call(source, method, arguments);
            }
            if (instead.isPresent()) {
                return connect(instead.get());
            }
            Connection connection = (Connection) requireNonNull(Subclasses.call(
                    watched, DataSource.class.getMethod("getConnection", method.getParameterTypes()), arguments));
            if (wraps
                    && WatchedSession.behind(connection)
                            .filter(session -> EmbeddedServers.has(session.database))
                            .isEmpty()) {
                // It has another way to a database, which is not to be used either.
                connection.close();
                return connect(server.get().orElseThrow());
            }
            return connection;
        });
    }

    /** One that holds more than single data sources, or a pool, can have ways to a database that are not replaced with those. */
    private static boolean isPlainWrapper(DataSource source) {
        return !source.getClass().isRecord()
                && !(HAS_HIKARI && source instanceof HikariDataSource)
                && ObjectFields.of(source.getClass()).stream()
                        .flatMap(field -> ObjectFields.read(source, field).stream()
                                .filter(held -> !(held instanceof DataSource
                                        && field.getType().isInterface())))
                        .noneMatch(held -> held instanceof DataSource
                                || held instanceof Map<?, ?>
                                || held instanceof Iterable<?>
                                || held instanceof Object[]
                                || held instanceof Supplier<?>
                                || held instanceof Function<?, ?>);
    }

    private static Connection connect(Endpoint server) throws SQLException {
        return WatchedConnection.around(server.connect(), server);
    }

    /** Itself, or if it routes, all to which it does. */
    static Stream<DataSource> targetsOf(DataSource source) {
        DataSource behind = source;
        while (HAS_SPRING_JDBC
                && behind instanceof DelegatingDataSource delegating
                && delegating.getTargetDataSource() != null) {
            behind = delegating.getTargetDataSource();
        }
        return HAS_SPRING_JDBC && behind instanceof AbstractRoutingDataSource routing
                ? Stream.concat(
                                Stream.ofNullable(routing.getResolvedDefaultDataSource()),
                                routing.getResolvedDataSources().values().stream())
                        .flatMap(DataSources::targetsOf)
                : Stream.of(source);
    }

    /** One that passes on to others may not have a connection yet when it gives one. */
    private boolean watchBehind(DataSource source) {
        if (source instanceof DelegatingDataSource delegating && delegating.getTargetDataSource() != null) {
            delegating.setTargetDataSource(watch(delegating.getTargetDataSource()));
            return true;
        }
        if (source instanceof AbstractRoutingDataSource routing) {
            Map<Object, Object> targets = new HashMap<>();
            routing.getResolvedDataSources().forEach((key, target) -> targets.put(key, watch(target)));
            routing.setTargetDataSources(targets);
            Optional.ofNullable(routing.getResolvedDefaultDataSource())
                    .map(this::watch)
                    .ifPresent(routing::setDefaultTargetDataSource);
            routing.initialize();
            return true;
        }
        return false;
    }

    /** A pool that has not started can have Lockstep's driver. It then stays the object that it is, and sees all that a race does to its connections. */
    private boolean watchBelowPool(DataSource source) {
        if (!(source instanceof HikariDataSource pool)
                || pool.getHikariPoolMXBean() != null
                || pool.getJdbcUrl() == null
                || pool.getDataSource() != null
                || pool.getDataSourceClassName() != null) {
            return false;
        }
        Optional<Endpoint> instead = embedded.flatMap(servers -> servers.inPlaceOf(pool.getJdbcUrl()));
        instead.ifPresent(server -> {
            pool.setJdbcUrl(server.url());
            pool.setUsername(server.credential("user"));
            pool.setPassword(server.credential("password"));
        });
        if (instead.isEmpty() && !goesTheSameWay(pool.getJdbcUrl(), pool.getDriverClassName())) {
            return pool.getJdbcUrl().startsWith(Endpoint.WATCHED);
        }
        pool.setDriverClassName(WatchingDriver.class.getName());
        return true;
    }

    /** Whether Lockstep's driver would pass the URL on to the configured one. With no host it would start a server. */
    private static boolean goesTheSameWay(String url, @Nullable String driver) {
        try {
            return !url.matches("jdbc:\\w+:///.*")
                    && (driver == null
                            || driver.equals(WatchingDriver.class.getName())
                            || new Endpoint(url, new Properties())
                                    .driver()
                                    .getClass()
                                    .getName()
                                    .equals(driver));
        } catch (SQLException noSuchDriver) {
            return false;
        }
    }
}
