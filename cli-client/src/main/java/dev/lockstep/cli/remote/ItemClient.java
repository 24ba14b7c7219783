package dev.lockstep.cli.remote;

import dev.lockstep.api.Addition;
import dev.lockstep.api.AdditionInput;
import dev.lockstep.api.ItemChange;
import dev.lockstep.api.ItemInput;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Problem;
import dev.lockstep.api.Strategy;
import dev.lockstep.api.Trace;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Duration;

/** The item routes of a service. */
public record ItemClient(ServiceClient service) {
    public ItemView create(Versioning versioning, String data) {
        return service.send("POST", path(versioning), new ItemInput(data, 0L), ItemView.class)
                .orThrow();
    }

    public ItemView get(Versioning versioning, ItemView item) {
        return service.send("GET", path(versioning) + "/" + item.id(), null, ItemView.class)
                .orThrow();
    }

    public boolean exists(Versioning versioning, ItemView item) {
        return item.equals(service.send("GET", path(versioning) + "/" + item.id(), null, ItemView.class)
                .value());
    }

    public void delete(Versioning versioning, ItemView item) {
        Problem problem = service.send("DELETE", path(versioning) + "/" + item.id(), null, Void.class)
                .problem();
        if (problem != null) {
            throw ServiceClient.exceptionFor(problem);
        }
    }

    public ServiceClient.Answer<Trace> readModifyWrite(Settings settings, ItemView item, String data, Duration hold) {
        return service.send(
                "POST", action(settings, item, "read-modify-write", hold), new ItemChange(data, null), Trace.class);
    }

    public ServiceClient.Answer<Addition> addOne(Settings settings, ItemView item, Strategy strategy, Duration hold) {
        return service.send(
                "POST", action(settings, item, "add", hold), new AdditionInput(1L, strategy), Addition.class);
    }

    private static String action(Settings settings, ItemView item, String action, Duration hold) {
        Isolation isolation = settings.isolation();
        return path(settings.versioningOrNone()) + "/" + item.id() + "/" + action + "?holdMillis=" + hold.toMillis()
                + (isolation == null ? "" : "&isolation=" + isolation.keyword())
                + (settings.snapshotIsolation() == null ? "" : "&snapshotIsolation=" + settings.snapshotIsolation());
    }

    private static String path(Versioning versioning) {
        return "/api/items/" + versioning.keyword();
    }
}
