package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Home;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class TwinServersTest {
    /** Saved rows are filed under it. If two servers had the same, a race on one would take those of the other for its own. */
    private static String identity(Login login) throws SQLException {
        try (Connection connection = login.connect();
                RowWriter writer = login.dialect().store(connection, "postgres").writer()) {
            return writer.identity();
        }
    }

    @Test
    void copiesOfOneDataDirectoryAreToldApart() throws SQLException {
        Dialect postgres = Dialects.named("postgresql").orElseThrow();
        try (EmbeddedDatabase one = EmbeddedDatabase.startForApplication(postgres, Home.fromEnvironment());
                EmbeddedDatabase other = EmbeddedDatabase.startForApplication(postgres, Home.fromEnvironment())) {
            assertThat(identity(one.service()))
                    .isEqualTo(identity(one.service()))
                    .isNotEqualTo(identity(other.service()));
        }
    }
}
