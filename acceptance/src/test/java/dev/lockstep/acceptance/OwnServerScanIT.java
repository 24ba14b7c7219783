package dev.lockstep.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testmysql.MySqlServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Scans a suite that runs on a server which outlives it. */
class OwnServerScanIT {
    @Test
    void theRowsThatTheTestsLeftAreThereAfterTheScan() throws Exception {
        MySqlServer server = MySqlServer.shared();
        String url = server.url().replaceFirst("(:\\d+).*", "$1/bank?createDatabaseIfNotExist=true&")
                + MySqlServer.WITHOUT_TLS;
        Project bank = Project.copyOf("src/it/bank", "bank-own-server");
        Path settings = bank.directory().resolve("src/main/resources/application.properties");
        Files.writeString(
                settings,
                Files.readString(settings)
                        .replace("jdbc:h2:mem:bank", url)
                        .replace(
                                "lockstep.database=postgresql",
                                "spring.datasource.username=" + MySqlServer.USER + "\nspring.datasource.password="
                                        + server.password()));

        Project.Output output = bank.maven(
                "test",
                "-Dlockstep.scan",
                "-Dtest=ProfileTest,CounterTest#deposits",
                "-Dsurefire.runOrder=reversealphabetical");

        assertThat(output.status()).as(output.text()).isZero();
        assertThat(Project.findings(bank.json("scan.json")))
                .containsExactly(
                        "data: POST /accounts/{id}/deposits, POST /accounts/{id}/deposits",
                        "data: POST /members, POST /members",
                        "data: POST /members/{id}/name, POST /members/{id}/bio");
        try (Connection connection = DriverManager.getConnection(url, MySqlServer.USER, server.password());
                Statement statement = connection.createStatement();
                ResultSet left = statement.executeQuery("""
                        select (select group_concat(name) from member), (select count(*) from account) + (select count(*) from note),
                               (select count(*) from information_schema.tables where table_name like 'lockstep%')""")) {
            left.next();
            assertThat(List.of(left.getString(1), left.getString(2), left.getString(3)))
                    .containsExactly("A & B", "0", "0");
        }
    }
}
