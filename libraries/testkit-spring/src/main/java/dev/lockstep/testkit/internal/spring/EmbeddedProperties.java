package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.FrameworkApplication;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.session.Endpoint;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;

/** The properties that {@code lockstep.database} stands for. Each context gets an empty database, when it first asks for one. */
final class EmbeddedProperties extends EnumerablePropertySource<Object> {
    private static final AtomicInteger DATABASES = new AtomicInteger();
    private static final Pattern IN_MEMORY = Pattern.compile("|jdbc:(h2|hsqldb|derby):.*");

    private final String scheme;
    private final String configuredUrl;
    private final Map<String, Supplier<String>> values = new LinkedHashMap<>();
    private final Map<String, Endpoint> byConfiguredUrl = new HashMap<>();

    /** With nothing done if the property is not set. */
    static Optional<EmbeddedProperties> addTo(ConfigurableEnvironment environment) {
        Optional<EmbeddedProperties> properties = Optional.ofNullable(
                        environment.getProperty(FrameworkApplication.DATABASE))
                .filter(value -> !value.isBlank())
                .map(value -> new EmbeddedProperties(FrameworkApplication.scheme(value), environment));
        properties.ifPresent(environment.getPropertySources()::addFirst);
        return properties;
    }

    private EmbeddedProperties(String scheme, ConfigurableEnvironment configured) {
        super(FrameworkApplication.DATABASE);
        if (configured.containsProperty("spring.r2dbc.url")
                || ObjectFields.isPresent("org.springframework.r2dbc.connection.init.ConnectionFactoryInitializer")) {
            throw FrameworkApplication.reactive("R2DBC");
        }
        this.scheme = scheme;
        // It can have a placeholder for which nobody has a value here.
        this.configuredUrl = configured.resolvePlaceholders("${spring.datasource.url:}");
        values.put("spring.test.database.replace", () -> "none");
        leadToServer("spring.datasource.", "username");
        for (String migrations : List.of("spring.flyway.", "spring.liquibase.")) {
            if (configured.containsProperty(migrations + "url") || configured.containsProperty(migrations + "user")) {
                leadToServer(migrations, "user");
            }
        }
        String dialect = "org.hibernate.dialect." + (scheme.equals("mariadb") ? "MariaDBDialect" : "PostgreSQLDialect");
        Map.of(
                        "spring.jpa.database-platform",
                        dialect,
                        "spring.jpa.properties.hibernate.dialect",
                        dialect,
                        "spring.jpa.database",
                        "default")
                .forEach((name, value) -> {
                    if (configured.containsProperty(name)) {
                        values.put(name, () -> value);
                    }
                });
        if (IN_MEMORY.matcher(configuredUrl).matches()) {
            createSchemaAsInMemory(configured);
        }
    }

    private void leadToServer(String prefix, String user) {
        values.put(prefix + "url", () -> database(configuredUrl).url());
        values.put(prefix + user, () -> database(configuredUrl).credential("user"));
        values.put(prefix + "password", () -> database(configuredUrl).credential("password"));
        values.put(
                prefix + "driver-class-name",
                () -> scheme.equals("mariadb") ? "org.mariadb.jdbc.Driver" : "org.postgresql.Driver");
    }

    /** Boot runs scripts, and has Hibernate make the tables, by default for a database in memory only. */
    private void createSchemaAsInMemory(ConfigurableEnvironment configured) {
        if (configured.getProperty("spring.sql.init.mode", "embedded").equalsIgnoreCase("embedded")) {
            values.put("spring.sql.init.mode", () -> "always");
        }
        boolean migrates = (ObjectFields.isPresent("org.flywaydb.core.Flyway")
                        && configured.getProperty("spring.flyway.enabled", Boolean.class, true))
                || (ObjectFields.isPresent("liquibase.Liquibase")
                        && configured.getProperty("spring.liquibase.enabled", Boolean.class, true));
        if (!migrates
                && Stream.of(
                                "hibernate.ddl-auto",
                                "properties.hibernate.hbm2ddl.auto",
                                "properties.jakarta.persistence.schema-generation.database.action")
                        .noneMatch(name -> configured.containsProperty("spring.jpa." + name))) {
            values.put("spring.jpa.hibernate.ddl-auto", () -> "create");
        }
    }

    /** Empty if the URL leads to an embedded server already. Two that were different lead to two databases. */
    synchronized Optional<Endpoint> inPlaceOf(String url) {
        return byConfiguredUrl.values().stream().anyMatch(server -> server.url().equals(url))
                ? Optional.empty()
                : Optional.of(database(url));
    }

    private synchronized Endpoint database(String inPlaceOf) {
        return byConfiguredUrl.computeIfAbsent(inPlaceOf, url -> {
            try {
                return EmbeddedServers.resolve(
                        new Endpoint("jdbc:" + scheme + ":///app" + DATABASES.incrementAndGet(), new Properties()));
            } catch (SQLException e) {
                throw new RaceException(FrameworkApplication.DATABASE + "=" + scheme + ": " + e.getMessage());
            }
        });
    }

    @Override
    public String[] getPropertyNames() {
        return values.keySet().toArray(String[]::new);
    }

    @Override
    public @Nullable Object getProperty(String name) {
        return values.containsKey(name) ? values.get(name).get() : null;
    }
}
