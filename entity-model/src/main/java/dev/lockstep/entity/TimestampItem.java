package dev.lockstep.entity;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.sql.Timestamp;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The version is the time of the last UPDATE, to the microsecond. */
@Entity
@Table(name = "item_timestamp")
public class TimestampItem extends Item {
    @Version
    @Column(nullable = false, secondPrecision = 6)
    private @Nullable Timestamp version;

    @Override
    public @Nullable Instant currentVersion() {
        return version == null ? null : version.toInstant();
    }
}
