package com.example.quarkus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.internal.quarkus.DataSourceConfig;
import io.smallrye.config.PropertiesConfigSource;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Hibernate is told to drop and make the tables only where all of them are on an embedded server. */
class ConfigTest {
    private static String strategyWith(String name) {
        return new SmallRyeConfigBuilder()
                .withProfile("test")
                .withInterceptors(new DataSourceConfig())
                .withSources(new PropertiesConfigSource(
                        Map.of("lockstep.database", "postgresql", name, "postgresql://127.0.0.1/shop"), "test", 100))
                .build()
                .getValue("quarkus.hibernate-orm.schema-management.strategy", String.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "quarkus.datasource.reactive.url",
                "%test.quarkus.datasource.reactive.url",
                "quarkus.datasource.\"orders\".reactive.url"
            })
    void aReactiveClientThatWouldKeepItsDatabaseIsRefused(String name) {
        assertThatThrownBy(() -> strategyWith(name)).hasMessageContainingAll("JDBC data sources only", "reactive.url");
    }

    @Test
    void oneOfAnotherProfileIsNot() {
        assertThat(strategyWith("%prod.quarkus.datasource.reactive.url")).isEqualTo("drop-and-create");
    }
}
