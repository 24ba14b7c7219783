package dev.lockstep.service.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Home;
import dev.lockstep.settings.Database;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("slow")
class EmbeddedDatabaseTest {
    private static final Home HOME = Home.fromEnvironment();

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "POSTGRES"})
    void itNeedsAPasswordKeepsItPrivateAndLeavesNothingBehind(Database database) throws Exception {
        List<Path> copies;
        Login login;
        try (EmbeddedDatabase server = EmbeddedDatabase.start(dialect(database), HOME, false, false)) {
            login = server.service();
            Preflight.prepare(login, server.scenarios(), "lockstep_items");
            for (String user : List.of("root", "postgres", login.user())) {
                assertThatThrownBy(() -> new Login(server.service().url(), user, "guess").connect())
                        .isInstanceOf(SQLException.class);
            }
            try (Connection connection = login.connect()) {
                String address = database == Database.MARIADB ? "select @@bind_address" : "show listen_addresses";
                assertThat(Sql.row(connection, address)).containsExactly("127.0.0.1");
            }
            try (Stream<Path> files = Files.walk(HOME.cache(), 2)) {
                assertThat(files.filter(file -> file.endsWith("passwords")))
                        .isNotEmpty()
                        .allSatisfy(
                                file -> assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                                        .isEqualTo("rw-------"));
            }
            copies = scratchCopies();
        }
        assertThat(scratchCopies()).hasSize(copies.size() - 1);
        assertThatThrownBy(login::connect).isInstanceOf(SQLException.class);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            MARIADB  | select load_file('/etc/hostname') into outfile '/tmp/lockstep-test'
            MARIADB  | load data infile '/etc/hostname' into table lockstep_run_x.t
            MARIADB  | set global max_connections = 20
            MARIADB  | select * from lockstep_items.secret
            MARIADB  | drop schema lockstep_items
            MARIADB  | select * from mysql.global_priv
            POSTGRES | select pg_read_file('/etc/hostname')
            POSTGRES | copy (select 1) to '/tmp/lockstep-test'
            POSTGRES | alter system set work_mem = '1MB'
            POSTGRES | select * from lockstep_items.secret
            POSTGRES | drop schema lockstep_items cascade
            """)
    void theScenarioAccountReachesNoFileNoGlobalSettingAndNoItem(Database database, String sql) throws Exception {
        EmbeddedDatabase server =
                SHARED.computeIfAbsent(database, key -> EmbeddedDatabase.start(dialect(key), HOME, false, false));
        Preflight.prepare(server.service(), server.scenarios(), "lockstep_items");
        try (Connection service = server.service().connect();
                Connection scenario = server.scenarios().connect()) {
            Sql.execute(service, "create table if not exists lockstep_items.secret (x int)");
            assertThatThrownBy(() -> Sql.execute(scenario, sql)).hasMessageMatching("(?is).*(denied|must be owner).*");
        }
    }

    private static final Map<Database, EmbeddedDatabase> SHARED = new EnumMap<>(Database.class);

    @AfterAll
    static void stopServers() {
        SHARED.values().forEach(EmbeddedDatabase::close);
    }

    private static Dialect dialect(Database database) {
        return Dialects.named(database.kind()).orElseThrow();
    }

    private static List<Path> scratchCopies() throws IOException {
        try (Stream<Path> copies = Files.list(HOME.cache().resolve("scratch"))) {
            return copies.filter(copy -> copy.getFileName()
                            .toString()
                            .startsWith(ProcessHandle.current().pid() + "-"))
                    .toList();
        }
    }
}
