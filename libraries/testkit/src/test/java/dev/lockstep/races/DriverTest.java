package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.testkit.LockstepDriver;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.WatchingDriver;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Properties;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class DriverTest {
    @Test
    void itTakesItsOwnUrlsAlone() throws SQLException {
        assertThat(new LockstepDriver().connect("jdbc:postgresql://127.0.0.1/db", new Properties()))
                .isNull();
        assertThat(DriverManager.getDriver("jdbc:lockstep:mariadb:///db")).isExactlyInstanceOf(LockstepDriver.class);
        assertThat(DriverManager.getDriver("jdbc:mariadb://127.0.0.1/db")).isNotInstanceOf(LockstepDriver.class);
    }

    @Test
    void theWatchingDriverTakesOrdinaryUrlsToo() throws SQLException {
        try (Db db = Db.shop(Server.MARIADB, 1);
                var pool = db.plainAdminPool()) {
            pool.setDriverClassName(WatchingDriver.class.getName());
            Callable<Integer> sell = () -> new org.springframework.jdbc.core.JdbcTemplate(pool)
                    .update("update product set stock = 0 where stock > 0");
            assertThat(Races.passes(Race.on(pool).call("first", sell).call("second", sell))
                            .played())
                    .isEqualTo(14);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            jdbc:lockstep:h2:mem:db?password=hunter2 | start with jdbc:lockstep:mariadb:
            jdbc:lockstep:mysql:///db                | embeds mariadb and postgresql
            jdbc:lockstep:postgresql:///             | needs a name
            """)
    void aUrlThatCannotWorkSaysWhy(String url, String words) {
        assertThatThrownBy(() -> new LockstepDriver().connect(url, new Properties()))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining(words)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @EnumSource
    void outsideARaceItBehavesAsTheDriverBehindIt(Server server) throws SQLException {
        try (Connection connection = server == Server.MYSQL
                        ? DriverManager.getConnection(server.url("plain-db"))
                        : DriverManager.getConnection(server.url("plain-db"), "anybody", "anything");
                PreparedStatement select = connection.prepareStatement("select ?")) {
            select.setInt(1, 7);
            ResultSet result = select.executeQuery();
            assertThat(result.next() ? result.getInt(1) : 0).isEqualTo(7);
            assertThat(select.getConnection()).isEqualTo(connection).isSameAs(connection.unwrap(Connection.class));
            assertThat(connection.getCatalog()).isEqualTo("plain-db");
            assertThat(connection.isWrapperFor(server.driversConnection())).isTrue();
            assertThatThrownBy(() -> connection.createStatement().execute("nonsense"))
                    .isInstanceOf(SQLException.class);
        }
    }
}
