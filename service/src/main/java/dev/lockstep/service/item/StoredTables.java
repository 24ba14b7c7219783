package dev.lockstep.service.item;

import io.quarkus.runtime.annotations.RegisterForReflection;
import java.util.Set;
import org.hibernate.boot.model.relational.Namespace;
import org.hibernate.boot.model.relational.Sequence;
import org.hibernate.mapping.Table;
import org.hibernate.tool.schema.spi.SchemaFilter;
import org.hibernate.tool.schema.spi.SchemaFilterProvider;

/** Has Hibernate validate the item tables alone. The tables of all other entities exist only in sandboxes. */
@RegisterForReflection
public class StoredTables implements SchemaFilterProvider, SchemaFilter {
    private static final Set<String> NAMES =
            Set.of("item_none", "item_int", "item_timestamp", "item_timestamp_seconds");

    @Override
    public boolean includeNamespace(Namespace namespace) {
        return true;
    }

    @Override
    public boolean includeTable(Table table) {
        return NAMES.contains(table.getName());
    }

    @Override
    public boolean includeSequence(Sequence sequence) {
        return false;
    }

    @Override
    public SchemaFilter getValidateFilter() {
        return this;
    }

    @Override
    public SchemaFilter getCreateFilter() {
        return this;
    }

    @Override
    public SchemaFilter getDropFilter() {
        return this;
    }

    @Override
    public SchemaFilter getTruncatorFilter() {
        return this;
    }

    @Override
    public SchemaFilter getMigrateFilter() {
        return this;
    }
}
