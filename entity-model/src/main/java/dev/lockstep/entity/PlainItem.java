package dev.lockstep.entity;

import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import org.jspecify.annotations.Nullable;

/** No version: the last write wins. */
@Entity
@Table(name = "item_none")
public class PlainItem extends Item {
    @Override
    public @Nullable Object currentVersion() {
        return null;
    }
}
