package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.EntityValuedModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.property.access.internal.PropertyAccessStrategyBackRefImpl;
import org.jspecify.annotations.Nullable;

/** The element of a one-way {@code @OneToMany} with a mandatory join column is inserted with the key of its holder, for which it has no attribute. */
final class Holders {

    private record Element(PluralAttributeMapping collection, Object id) {}

    private record Place(Object holder, int index) {}

    private final Map<Element, Place> places = new HashMap<>();

    /** The collections that a row of this entity must be in. */
    static List<PluralAttributeMapping> of(EntityPersister type) {
        List<PluralAttributeMapping> found = new ArrayList<>();
        type.getFactory().getMappingMetamodel().forEachCollectionDescriptor(collection -> {
            PluralAttributeMapping plural = collection.getAttributeMapping();
            if (collection.isOneToMany()
                    && !collection.isInverse()
                    && !plural.getKeyDescriptor().getKeyPart().getSelectable(0).isNullable()
                    && plural.getElementDescriptor() instanceof EntityValuedModelPart element
                    && type.isTypeOrSuperType(element.getEntityMappingType())) {
                found.add(plural);
            }
        });
        return found;
    }

    /** Notes the elements of a given collection. */
    void add(PluralAttributeMapping collection, Object holder, @Nullable Object elements) {
        if (collection.getCollectionDescriptor().isOneToMany() && elements instanceof Collection<?> all) {
            var units = collection.getCollectionDescriptor().getFactory().getPersistenceUnitUtil();
            int index = 0;
            for (Object element : all) {
                places.put(new Element(collection, units.getIdentifier(element)), new Place(holder, index++));
            }
        }
    }

    /** Puts the holder's key, and the place in its list, into the state of a row that is about to be inserted. */
    @SuppressWarnings("ReferenceEquality")
    void complete(EntityPersister type, Object id, Object[] state) {
        for (int i = 0; i < state.length; i++) {
            if (state[i] == PropertyAccessStrategyBackRefImpl.UNKNOWN) {
                AttributeMapping hidden = type.getAttributeMapping(i);
                boolean isIndex = hidden.getAttributeName().endsWith("IndexBackref");
                Place place = of(type).stream()
                        .filter(collection -> isSameColumn(hidden, collection, isIndex))
                        .map(collection -> places.get(new Element(collection, id)))
                        .filter(known -> known != null)
                        .findFirst()
                        .orElseThrow(() -> new InputException("a given " + type.getEntityName()
                                + " must be listed by an earlier given row, in "
                                + of(type).stream()
                                        .map(each ->
                                                each.getCollectionDescriptor().getRole())
                                        .toList()));
                state[i] = isIndex ? Integer.valueOf(place.index) : place.holder;
            }
        }
    }

    private static boolean isSameColumn(AttributeMapping hidden, PluralAttributeMapping collection, boolean isIndex) {
        String column = hidden.getSelectable(0).getSelectionExpression();
        return isIndex
                ? collection.getIndexDescriptor() instanceof BasicValuedModelPart index
                        && index.getSelectionExpression().equals(column)
                : collection
                        .getKeyDescriptor()
                        .getKeyPart()
                        .getSelectable(0)
                        .getSelectionExpression()
                        .equals(column);
    }
}
