package dev.lockstep.service.item;

import dev.lockstep.service.transaction.TransactionOptions;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** What every item route takes. They arrive as text, because a failed conversion in JAX-RS is a bare 404. */
public record ItemParameters(
        @PathParam("versioning") @Schema(enumeration = {"none", "int", "timestamp", "timestamp-seconds"})
        String kind,

        @QueryParam("isolation")
        @Schema(enumeration = {"read-uncommitted", "read-committed", "repeatable-read", "serializable"})
        @Nullable
        String isolation,

        @QueryParam("snapshotIsolation") @Schema(enumeration = {"on", "off", "true", "false"}) @Nullable
        String snapshotIsolation) {

    Versioning versioning() {
        return Versioning.parse(kind);
    }

    TransactionOptions options() {
        return new TransactionOptions(
                isolation == null ? null : Isolation.parse(isolation),
                snapshotIsolation == null ? null : Spelling.truth("snapshotIsolation", snapshotIsolation));
    }
}
