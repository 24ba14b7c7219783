package dev.lockstep.service.mapping;

import dev.lockstep.scenario.Setup;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.EntityValuedModelPart;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The given rows of a starter scenario. */
final class StarterRows {

    /** Which attributes get a value. The first keeps the entities' own defaults; the others are for columns that turn out to need one. */
    enum Filling {
        REQUIRED,
        ALL,
        ALL_WITH_OTHER_VALUES
    }

    /** One of the up to three rows of an entity. */
    private record Numbered(EntityPersister type, int which) {}

    /** The attributes that need a value, and for which none could be made up. */
    final Set<String> lacking = new LinkedHashSet<>();

    private final Samples samples;
    private final Filling filling;
    private final AttributeMapping target;
    private final Object targetValue;
    private final Map<Numbered, Map<String, @Nullable Object>> rows = new LinkedHashMap<>();
    private final Set<Numbered> begun = new HashSet<>();

    /** The target's value is the one to start with, if it is a plain attribute. */
    StarterRows(Samples samples, Filling filling, AttributeMapping target, Object targetValue) {
        this.samples = samples;
        this.filling = filling;
        this.target = target;
        this.targetValue = targetValue;
    }

    List<Setup> setups(Entities entities) {
        List<Setup> given = new ArrayList<>();
        rows.forEach((row, values) -> given.add(new Setup(entities.nameOf(row.type, Versioning.NONE), values, 0)));
        return given;
    }

    static EntityPersister concrete(EntityMappingType type) {
        return type.isAbstract()
                ? type.getSubMappingTypes().stream()
                        .filter(subtype -> !subtype.isAbstract())
                        .min(Comparator.comparing(subtype -> subtype.getEntityName()))
                        .orElseThrow(
                                () -> new InputException(type.getEntityName() + " is abstract, and has no subclass"))
                        .getEntityPersister()
                : type.getEntityPersister();
    }

    /** Adds a row of this entity after the rows that it must refer to, and gives its id. */
    Object give(EntityMappingType wanted, int preferred) {
        EntityPersister type = concrete(wanted);
        // Entities of one hierarchy share their ids.
        int which = begun.stream()
                .filter(other -> other.which == preferred
                        && other.type != type
                        && other.type.getRootEntityName().equals(type.getRootEntityName()))
                .findFirst()
                .map(other -> preferred + 1)
                .orElse(preferred);
        Numbered row = new Numbered(type, which);
        boolean first = begun.add(row);
        Object id = samples.of(type.getIdentifierMapping(), which).orElse("1");
        if (type.getIdentifierMapping() instanceof CompositeIdentifierMapping composite) {
            // With an @IdClass, only the entity's side of the key shows that a part of it is an association.
            values(composite.getEmbeddableTypeDescriptor(), row, true);
            id = values(composite.getMappedIdEmbeddableTypeDescriptor(), row, true);
        }
        if (first) {
            Map<String, @Nullable Object> values = new LinkedHashMap<>(Map.of(Attributes.idName(type), id));
            values.putAll(values(type, row, false));
            for (PluralAttributeMapping collection : Holders.of(type)) {
                listIn(collection, id, which);
            }
            rows.put(row, values);
        }
        return id;
    }

    private void listIn(PluralAttributeMapping collection, Object element, int which) {
        EntityPersister holder = concrete(collection.getCollectionDescriptor().getOwnerEntityPersister());
        give(holder, which);
        Map<String, @Nullable Object> values = rows.get(new Numbered(holder, which));
        if (values != null) {
            values.put(collection.getAttributeName(), List.of(element));
        }
    }

    /** One of three values for an attribute, or for an element of a collection. */
    Object sample(ModelPart part, EntityPersister owner, int which) {
        if (part instanceof EntityValuedModelPart association) {
            return give(association.getEntityMappingType(), which);
        }
        return part instanceof EmbeddableValuedModelPart embedded
                ? values(embedded.getEmbeddableTypeDescriptor(), new Numbered(owner, which), true)
                : samples.of(part, which).orElse("a");
    }

    /** Whether it is a list or a set that its owner stores. */
    static boolean isOwnedCollection(AttributeMapping attribute) {
        return attribute instanceof PluralAttributeMapping plural
                && !plural.getCollectionDescriptor().isInverse()
                && Collection.class.isAssignableFrom(plural.getJavaType().getJavaTypeClass());
    }

    private Map<String, @Nullable Object> values(ManagedMappingType type, Numbered row, boolean all) {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (AttributeMapping attribute : Attributes.of(type)) {
            value(type, attribute, row, all).ifPresent(value -> values.put(attribute.getAttributeName(), value));
        }
        return values;
    }

    private Optional<Object> value(ManagedMappingType owner, AttributeMapping attribute, Numbered row, boolean all) {
        if (attribute instanceof EntityAssociationMapping association) {
            return reference(attribute, association, row, all);
        }
        if (attribute instanceof PluralAttributeMapping plural) {
            return elements(plural, row);
        }
        if (attribute instanceof EmbeddableValuedModelPart embedded) {
            Map<String, @Nullable Object> parts =
                    values(embedded.getEmbeddableTypeDescriptor(), row, all || samples.needsValue(attribute));
            return parts.isEmpty() ? Optional.empty() : Optional.of(parts);
        }
        if (!(attribute instanceof BasicValuedModelPart basic)
                || basic.isFormula()
                || (!all
                        && (!basic.isInsertable()
                                || Attributes.isGenerated(owner, attribute)
                                || Attributes.isVersion(owner, attribute.getAttributeName())))) {
            return Optional.empty();
        }
        if (attribute == target && row.which == 0) {
            return Optional.of(targetValue);
        }
        Restriction restriction = Restriction.of(row.type.getMappedClass());
        if (!all && restriction.wantsNull(basic)) {
            return Optional.empty();
        }
        boolean required = all
                || (!Attributes.isPrimitive(attribute)
                        && !(basic.isNullable()
                                && attribute.getAttributeMetadata().isNullable()))
                || samples.needsValue(attribute)
                || restriction.names(basic);
        if (!required && filling == Filling.REQUIRED) {
            return Optional.empty();
        }
        Optional<Object> value = restriction
                .wanted(basic)
                .filter(wanted -> samples.fits(attribute, wanted))
                .or(() -> samples.of(
                        attribute, all || filling != Filling.ALL_WITH_OTHER_VALUES ? row.which : (row.which + 1) % 3));
        if (value.isEmpty() && required) {
            lacking.add(owner.getJavaType().getJavaTypeClass().getSimpleName() + "." + attribute.getAttributeName());
        }
        return value;
    }

    /** The target starts with an element: Hibernate rewrites a list that has one, and only inserts into an empty one. */
    private Optional<Object> elements(PluralAttributeMapping collection, Numbered row) {
        ModelPart element = collection.getElementDescriptor();
        boolean wanted = isOwnedCollection(collection)
                && ((collection == target && row.which == 0) || samples.needsElement(collection));
        boolean possible = !(element instanceof EntityValuedModelPart association)
                || canReferTo(association.getEntityMappingType());
        return wanted && possible ? Optional.of(List.of(sample(element, row.type, row.which))) : Optional.empty();
    }

    /** A row that is still being made up cannot be referred to: it is inserted later. */
    private boolean canReferTo(EntityMappingType other) {
        String root = other.getEntityPersister().getRootEntityName();
        return begun.stream()
                .noneMatch(open ->
                        !rows.containsKey(open) && open.type.getRootEntityName().equals(root));
    }

    private Optional<Object> reference(
            AttributeMapping attribute, EntityAssociationMapping association, Numbered row, boolean all) {
        SelectableMapping column =
                association.getForeignKeyDescriptor().getKeyPart().getSelectable(0);
        EntityPersister other = concrete(association.getAssociatedEntityMappingType());
        boolean required = all
                || !attribute.getAttributeMetadata().isNullable()
                || !column.isNullable()
                || samples.needsValue(attribute);
        boolean wanted = filling != Filling.REQUIRED && canReferTo(other) && begun.size() - rows.size() == 1;
        return (required || wanted) && association.getSideNature() == ForeignKeyDescriptor.Nature.KEY
                ? Optional.of(give(other, row.which))
                : Optional.empty();
    }
}
