package dev.lockstep.entity;

import dev.lockstep.settings.Versioning;
import io.quarkus.hibernate.orm.panache.PanacheEntityBase;
import jakarta.persistence.Column;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.MappedSuperclass;
import org.hibernate.annotations.ColumnDefault;
import org.jspecify.annotations.Nullable;

/** What the four items share. They differ in their version alone, and only Hibernate writes that. */
@MappedSuperclass
public abstract class Item extends PanacheEntityBase {
    public static final int MAX_DATA_LENGTH = 128;

    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    private @Nullable Long id;

    @Column(nullable = false, length = MAX_DATA_LENGTH)
    private String data = "";

    @Column(nullable = false)
    @ColumnDefault("0")
    private long amount;

    public static Class<? extends Item> classFor(Versioning versioning) {
        return switch (versioning) {
            case NONE -> PlainItem.class;
            case INT -> IntVersionItem.class;
            case TIMESTAMP -> TimestampItem.class;
            case TIMESTAMP_SECONDS -> TimestampSecondsItem.class;
        };
    }

    public static Item create(Versioning versioning) {
        return switch (versioning) {
            case NONE -> new PlainItem();
            case INT -> new IntVersionItem();
            case TIMESTAMP -> new TimestampItem();
            case TIMESTAMP_SECONDS -> new TimestampSecondsItem();
        };
    }

    /** An {@code Integer} or an {@code Instant}; null if this kind has none, or the item is not yet saved. */
    public abstract @Nullable Object currentVersion();

    public @Nullable Long getId() {
        return id;
    }

    public String getData() {
        return data;
    }

    public void setData(String data) {
        this.data = data;
    }

    public long getAmount() {
        return amount;
    }

    public void setAmount(long amount) {
        this.amount = amount;
    }
}
