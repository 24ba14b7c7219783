package dev.lockstep.entity;

import io.quarkus.hibernate.orm.panache.PanacheEntityBase;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.hibernate.annotations.DynamicUpdate;
import org.hibernate.annotations.OptimisticLockType;
import org.hibernate.annotations.OptimisticLocking;
import org.jspecify.annotations.Nullable;

/** Optimistic locking with no version: an UPDATE checks the old values of the columns that it writes. */
@Entity
@Table(name = "lab_profile")
@DynamicUpdate
@OptimisticLocking(type = OptimisticLockType.DIRTY)
public class LabProfile extends PanacheEntityBase {
    @Id
    public @Nullable Long id;

    public @Nullable String email;

    public @Nullable String phone;
}
