package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.scan.Scan;
import io.smallrye.config.ConfigSourceInterceptor;
import io.smallrye.config.ConfigSourceInterceptorContext;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.Priorities;
import jakarta.annotation.Priority;
import org.jspecify.annotations.Nullable;

/** Keeps in the application what a scan needs of it. */
@Priority(Priorities.APPLICATION)
public final class ScanConfig implements ConfigSourceInterceptor {
    private static final long serialVersionUID = 1L;

    @Override
    public @Nullable ConfigValue getValue(ConfigSourceInterceptorContext context, String name) {
        ConfigValue configured = context.proceed(name);
        if (name.equals("quarkus.shutdown.delay-enabled") && Scan.isOn()) {
            // That brings an event before the server stops, and by itself no delay.
            return DataSourceConfig.value(name, "true");
        }
        if (name.equals("quarkus.arc.unremovable-types") && Scan.isOn()) {
            return DataSourceConfig.value(
                    name,
                    "io.vertx.ext.web.Router"
                            + (configured == null || configured.getValue() == null ? "" : "," + configured.getValue()));
        }
        return configured;
    }
}
