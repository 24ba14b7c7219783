package dev.lockstep.service.http;

import dev.lockstep.api.ServerInfo;
import dev.lockstep.service.database.Server;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;

@Path("/api/server")
public class ServerResource {
    private final Server server;

    ServerResource(Server server) {
        this.server = server;
    }

    @GET
    @Operation(summary = "The database, its defaults and its durability")
    public ServerInfo describe() {
        return server.refresh();
    }
}
