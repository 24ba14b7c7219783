package com.example.quarkus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.Race;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import jakarta.inject.Inject;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@QuarkusTest
@TestProfile(InMemoryTest.NoProperty.class)
@Tag("slow")
class InMemoryTest {
    public static class NoProperty implements QuarkusTestProfile {
        @Override
        public Map<String, String> getConfigOverrides() {
            return Map.of("lockstep.database", "", "quarkus.scheduler.enabled", "false");
        }
    }

    @Inject
    DataSource dataSource;

    @Inject
    Shop shop;

    @Test
    void theApplicationWorksAndARaceSaysWhatToAdd() {
        shop.add(1, () -> {});
        assertThat(shop.raise(1)).isOne();
        assertThatThrownBy(Race.on(dataSource).run("a", () -> shop.raise(1)).run("b", () -> shop.raise(1))::check)
                .hasMessageContainingAll("this is H2", "add lockstep.database=postgresql");
    }
}
