package dev.lockstep.service;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Login;
import dev.lockstep.service.boot.DatabaseSetup;
import dev.lockstep.service.database.Server;
import io.quarkus.test.common.QuarkusTestResource;
import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.eclipse.microprofile.config.ConfigProvider;

/** Gives every test the embedded MariaDB, as the service's main method would. */
@QuarkusTestResource(TestDatabase.class)
public class TestDatabase implements QuarkusTestResourceLifecycleManager {
    private DatabaseSetup setup;

    @Override
    public Map<String, String> start() {
        setup = DatabaseSetup.prepare(
                new SmallRyeConfigBuilder().addSystemSources().build());

        return setup.properties();
    }

    @Override
    public void stop() {
        if (setup != null) {
            setup.close();
        }
    }

    /** A connection of the test's own, in the schema of the items. */
    public static Connection connect() throws SQLException {
        Login login = Server.serviceLogin(ConfigProvider.getConfig());
        Connection connection = login.connect();
        Sql.execute(connection, login.dialect().sessions().itemSessionSql("lockstep_items"));
        return connection;
    }
}
