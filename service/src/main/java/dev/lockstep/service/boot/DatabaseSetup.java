package dev.lockstep.service.boot;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.embedded.EmbeddedDatabase;
import dev.lockstep.core.login.Dialects;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Home;
import dev.lockstep.service.database.Preflight;
import dev.lockstep.service.database.Server;
import dev.lockstep.settings.Database;
import java.util.HashMap;
import java.util.Map;
import org.eclipse.microprofile.config.Config;
import org.jspecify.annotations.Nullable;

/** A database that is ready for the service: the configured one, or else an embedded one. */
public final class DatabaseSetup implements AutoCloseable {
    private final Map<String, String> properties = new HashMap<>();
    private final @Nullable EmbeddedDatabase embedded;

    private DatabaseSetup(@Nullable EmbeddedDatabase embedded) {
        this.embedded = embedded;
    }

    public static DatabaseSetup prepare(Config config) {
        Database builtFor = config.getOptionalValue("quarkus.datasource.db-kind", String.class)
                .map(Database::parse)
                .orElse(Database.MARIADB);
        String itemsSchema =
                config.getOptionalValue("lockstep.items-schema", String.class).orElse("lockstep_items");
        if (config.getOptionalValue("quarkus.datasource.jdbc.url", String.class).isPresent()) {
            Login service = Server.serviceLogin(config);
            Database database = Database.parse(service.dialect().scheme());
            if (database != builtFor) {
                throw new DatabaseException("this service is built for " + builtFor.productName() + ", not for "
                        + service + ". Start it with `lockstep serve --db-url`, or build and run it with"
                        + " -Dquarkus.datasource.db-kind=" + database.kind() + ".");
            }
            return new DatabaseSetup(null).use(service, Server.scenarioLogin(config), itemsSchema);
        }
        Dialect dialect = Dialects.named(builtFor.kind())
                .filter(EmbeddedDatabase::exists)
                .orElseThrow(() -> new DatabaseException(
                        "Lockstep brings no " + builtFor.productName() + ": set quarkus.datasource.jdbc.url."));
        EmbeddedDatabase embedded = EmbeddedDatabase.start(
                dialect,
                Home.fromEnvironment(),
                config.getOptionalValue("lockstep.embedded.keep", Boolean.class).orElse(false),
                config.getOptionalValue("lockstep.embedded.durable", Boolean.class)
                        .orElse(false));
        DatabaseSetup setup = new DatabaseSetup(embedded);
        setup.properties.putAll(Map.of(
                "quarkus.datasource.username", embedded.service().user(),
                "quarkus.datasource.password", embedded.service().password(),
                "lockstep.scenarios.username", embedded.scenarios().user(),
                "lockstep.scenarios.password", embedded.scenarios().password()));
        return setup.use(embedded.service(), embedded.scenarios(), itemsSchema);
    }

    private DatabaseSetup use(Login service, Login scenarios, String itemsSchema) {
        Preflight.prepare(service, scenarios, itemsSchema);

        properties.put("quarkus.datasource.jdbc.url", service.driverUrl());
        // The driver's URL can name another product than the server is.
        properties.put(Server.OWN_URL, service.url());
        properties.put(
                "quarkus.datasource.jdbc.new-connection-sql",
                service.dialect().sessions().itemSessionSql(itemsSchema));
        if (service.dialect().scheme().equals("mysql")) {
            // Through MariaDB's driver, Hibernate would look for the tables under upper-case names.
            properties.put("quarkus.hibernate-orm.schema-management.strategy", "none");
        }
        return this;
    }

    /** The configuration that points Quarkus at this database. */
    public Map<String, String> properties() {
        return properties;
    }

    @Override
    public void close() {
        if (embedded != null) {
            embedded.close();
        }
    }
}
