package dev.lockstep.service.database;

import dev.lockstep.core.database.DatabaseException;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;

/** Ready while the database answers, however busy the pools are. */
@org.eclipse.microprofile.health.Readiness
@Singleton
class Readiness implements HealthCheck {
    private final Server server;

    Readiness(Server server) {
        this.server = server;
    }

    @Override
    public HealthCheckResponse call() {
        var response = HealthCheckResponse.named("database");
        try {
            return response.withData("server", server.refresh().environment().describe())
                    .up()
                    .build();
        } catch (DatabaseException e) {
            return response.withData("cause", e.getMessage()).down().build();
        }
    }
}
