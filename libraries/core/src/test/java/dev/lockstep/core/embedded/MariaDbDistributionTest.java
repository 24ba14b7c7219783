package dev.lockstep.core.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.core.database.Sql;
import dev.lockstep.home.Home;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.Optional;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MariaDbDistributionTest {
    @Test
    void aServerFromThePathServesWhereThereAreNoBinaries(@TempDir Path directory) throws Exception {
        Optional<Path> installed = Programs.find("mariadbd");
        Assumptions.assumeTrue(installed.isPresent() || System.getenv("CI") != null, "no mariadbd is installed");
        Home home = new Home(directory.resolve("a cache"), directory.resolve("data"));
        try (EmbeddedDatabase server =
                        EmbeddedDatabase.startThrowaway(MariaDbDistribution.installed(installed), home, false, false);
                Connection connection = server.service().connect()) {
            assertThat(Sql.row(connection, "select @@datadir").get(0)).contains("a cache");
        }
    }

    @Test
    void withNoServerAtAllItSaysWhatToInstall() {
        assertThatThrownBy(() -> MariaDbDistribution.installed(Optional.empty()))
                .hasMessageContaining("apt install mariadb-server");
    }
}
