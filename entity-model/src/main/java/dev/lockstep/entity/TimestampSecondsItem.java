package dev.lockstep.entity;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.sql.Timestamp;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A timestamp version on a whole-second column, as legacy {@code LastUpdate} columns are. It is weak on purpose: an
 * UPDATE in the same second as the one before it leaves the version as it was, so a stale write passes the check.
 */
@Entity
@Table(name = "item_timestamp_seconds")
public class TimestampSecondsItem extends Item {
    @Version
    @Column(nullable = false, secondPrecision = 0)
    private @Nullable Timestamp version;

    @Override
    public @Nullable Instant currentVersion() {
        return version == null ? null : version.toInstant();
    }
}
