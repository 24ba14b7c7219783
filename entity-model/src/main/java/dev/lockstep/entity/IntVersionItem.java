package dev.lockstep.entity;

import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import jakarta.persistence.Version;

/** The version starts at 0 and rises by one with each UPDATE. */
@Entity
@Table(name = "item_int")
public class IntVersionItem extends Item {
    @Version
    private int version;

    @Override
    public Integer currentVersion() {
        return version;
    }
}
