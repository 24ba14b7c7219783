package dev.lockstep.testkit.internal.quarkus;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.testkit.internal.common.FrameworkApplication;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.session.Endpoint;
import io.smallrye.config.ConfigSourceInterceptor;
import io.smallrye.config.ConfigSourceInterceptorContext;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.Priorities;
import jakarta.annotation.Priority;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gives each data source Lockstep's driver, and with {@code lockstep.database} an embedded server. It sees values with their profiles applied. */
@Priority(Priorities.APPLICATION)
public final class DataSourceConfig implements ConfigSourceInterceptor {
    private static final long serialVersionUID = 1L;
    private static final Pattern DATA_SOURCE = Pattern.compile(
            "(quarkus\\.datasource\\.(?:(\"[^\"]*\"|[^.\"]+)\\.)?)(jdbc\\.driver|jdbc\\.url|db-kind|db-version|devservices\\.enabled)");
    private static final Pattern REACTIVE_URL =
            Pattern.compile("quarkus\\.datasource\\.(.*\\.)?reactive\\.url(\\[\\d+])?");
    private static final Pattern HIBERNATE = Pattern.compile(
            "quarkus\\.hibernate-orm\\.(?:(?:\"[^\"]*\"|[^.\"]+)\\.)?(dialect|schema-management\\.strategy)");

    /** A test with another profile starts the application anew, and gets empty databases as it would in memory. */
    private static final String START = Long.toString(System.nanoTime() >>> 10, Character.MAX_RADIX);

    @Override
    public @Nullable ConfigValue getValue(ConfigSourceInterceptorContext context, String name) {
        ConfigValue configured = context.proceed(name);

        if (!name.startsWith("quarkus.datasource.") && !name.startsWith("quarkus.hibernate-orm.")) {
            return configured;
        }
        Optional<String> scheme = text(context, FrameworkApplication.DATABASE).map(FrameworkApplication::scheme);
        if (scheme.isPresent() && (name.endsWith(".db-kind") || name.endsWith(".strategy"))) {
            requireNoReactiveUrl(context);
        }
        Matcher source = DATA_SOURCE.matcher(name);
        if (source.matches() && isInUse(context, source.group(1))) {
            if (source.group(3).equals("jdbc.driver")) {
                boolean isXa = text(context, source.group(1) + "jdbc.transactions")
                        .filter("xa"::equalsIgnoreCase)
                        .isPresent();
                return isXa ? configured : value(name, "dev.lockstep.testkit.WatchingDriver");
            }
            if (scheme.isPresent()) {
                return switch (source.group(3)) {
                    case "jdbc.url" ->
                        value(
                                name,
                                Endpoint.WATCHED + scheme.get() + ":///"
                                        + requireNonNullElse(source.group(2), "app")
                                                .replaceAll("\\W", "") + "_" + START);
                    case "db-kind" -> value(name, scheme.get());
                    case "devservices.enabled" -> value(name, "false");
                    default -> null;
                };
            }
        }
        Matcher hibernate = HIBERNATE.matcher(name);
        if (scheme.isEmpty() || !hibernate.matches()) {
            return configured;
        }
        return hibernate.group(1).equals("dialect")
                ? null
                : !isSet(configured) && wouldGetDevService(context) ? value(name, "drop-and-create") : configured;
    }

    private static void requireNoReactiveUrl(ConfigSourceInterceptorContext context) {
        List<String> names = new ArrayList<>(List.of("quarkus.datasource.reactive.url"));
        context.iterateNames().forEachRemaining(names::add);
        for (String name : names) {
            if (REACTIVE_URL.matcher(name).matches() && text(context, name).isPresent()) {
                throw FrameworkApplication.reactive(name);
            }
        }
    }

    /** With named data sources only, the default one must not come into being. */
    private static boolean isInUse(ConfigSourceInterceptorContext context, String prefix) {
        if (text(context, prefix + "db-kind").isPresent()
                || text(context, prefix + "jdbc.url").isPresent()) {
            return true;
        }
        boolean anyNamed = false;
        for (Iterator<String> names = context.iterateNames(); names.hasNext(); ) {
            Matcher source = DATA_SOURCE.matcher(names.next());
            anyNamed |= source.matches()
                    && source.group(2) != null
                    && !source.group(2).contains("*");
        }
        return prefix.equals("quarkus.datasource.") && !anyNamed;
    }

    /** For a Dev Service, Hibernate makes the tables by default, unless there are migrations. */
    private static boolean wouldGetDevService(ConfigSourceInterceptorContext context) {
        return text(context, "quarkus.datasource.jdbc.url").isEmpty()
                && !isSet(context.proceed("quarkus.hibernate-orm.database.generation"))
                && !ObjectFields.isPresent("org.flywaydb.core.Flyway")
                && !ObjectFields.isPresent("liquibase.Liquibase");
    }

    /** Defaults have a source too, below all others. */
    private static boolean isSet(@Nullable ConfigValue value) {
        return value != null && value.getValue() != null && value.getConfigSourceOrdinal() > Integer.MIN_VALUE + 100;
    }

    private static Optional<String> text(ConfigSourceInterceptorContext context, String name) {
        return Optional.ofNullable(context.proceed(name))
                .map(ConfigValue::getValue)
                .filter(value -> !value.isBlank());
    }

    static ConfigValue value(String name, String value) {
        return ConfigValue.builder()
                .withName(name)
                .withValue(value)
                .withRawValue(value)
                .withConfigSourceName("Lockstep")
                .withConfigSourceOrdinal(Integer.MAX_VALUE)
                .build();
    }
}
