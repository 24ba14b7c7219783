package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hibernate.Session;
import org.hibernate.collection.spi.CollectionSemantics;
import org.hibernate.collection.spi.PersistentCollection;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Inserts rows with exactly the ids that a scenario states, which {@code persist} would replace with generated ones. */
public final class GivenRows {
    private final SessionImplementor session;
    private final Values values;
    private final GivenKeys keys;
    private final Holders holders = new Holders();
    private final List<Runnable> collections = new ArrayList<>();

    public GivenRows(Session session, Workspace workspace, GivenKeys keys) {
        this.session = session.unwrap(SessionImplementor.class);
        this.values = new Values(session, workspace);
        this.keys = keys;
    }

    /** Inserts a row, and gives its id. */
    public Object insert(EntityPersister type, Map<String, @Nullable Object> row) {
        if (row.entrySet().stream()
                .noneMatch(column -> Attributes.isId(type, column.getKey()) && column.getValue() != null)) {
            boolean composite = type.getIdentifierMapping() instanceof CompositeIdentifierMapping;
            throw new InputException("a given row needs its " + Attributes.idName(type)
                    + (composite ? ", as a map of the key's parts" : ""));
        }
        for (String name : row.keySet()) {
            if (!Attributes.isId(type, name) && Attributes.isGenerated(type, Attributes.require(type, name))) {
                throw new InputException(name
                        + " is generated, and would be replaced. Set it with a given `sql: update …` after this row.");
            }
        }
        Object entity = values.entity(type, row);
        Object id = type.getIdentifier(entity, session);
        session.getFactory().getEventEngine().getCallbackRegistry().preCreate(entity);
        // What is given beats what a @PrePersist method makes up.
        values.assign(type, entity, row);
        Object[] state = type.getValues(entity);
        // A version that is given as null stays so, as in a row from before the entity had one.
        if (type.isVersioned()
                && row.entrySet().stream()
                        .noneMatch(
                                column -> Attributes.isVersion(type, column.getKey()) && column.getValue() == null)) {
            org.hibernate.engine.internal.Versioning.seedVersion(entity, state, type, session);
        }
        holders.complete(type, id, state);
        type.getInsertCoordinator().insert(entity, id, state, session);
        keys.add(type.getRootTableName(), id);
        row.keySet().stream()
                .map(type::findAttributeMapping)
                .filter(PluralAttributeMapping.class::isInstance)
                .forEach(plural -> defer((PluralAttributeMapping) plural, entity, id));
        return id;
    }

    private void defer(PluralAttributeMapping plural, Object owner, Object id) {
        CollectionPersister persister = plural.getCollectionDescriptor();
        if (persister.isInverse()) {
            throw new InputException(plural.getAttributeName() + " is mapped by " + persister.getMappedByProperty()
                    + " of its elements: give that in their rows instead");
        }
        holders.add(plural, id, plural.getValue(owner));
        collections.add(() -> {
            @SuppressWarnings("unchecked") // The attribute holds what its own semantics made.
            var semantics = (CollectionSemantics<Object, Object>) persister.getCollectionSemantics();
            PersistentCollection<?> wrapped = semantics.wrap(plural.getValue(owner), persister, session);
            wrapped.setOwner(owner);
            persister.recreate(wrapped, id, session);
        });
    }

    /** Writes the collections, last because they can refer to any row. */
    public void finish() {
        collections.forEach(Runnable::run);
        session.getJdbcCoordinator().executeBatch();
    }
}
