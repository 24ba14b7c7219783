package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.compare.Value;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.Hibernate;
import org.hibernate.generator.Assigned;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.EntityValuedModelPart;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Turns objects into rows without loading anything: an association shows as its id, and a collection not at all. */
public final class EntityRows {
    private final Entities entities;
    private final Versioning versioning;
    private final GivenKeys givenKeys;
    private final Map<ManagedMappingType, List<AttributeMapping>> attributes = new ConcurrentHashMap<>();

    public EntityRows(Entities entities, Versioning versioning, GivenKeys givenKeys) {
        this.entities = entities;
        this.versioning = versioning;
        this.givenKeys = givenKeys;
    }

    /** An entity as it is in memory. */
    public Row of(Object entity) {
        return row(entity, false);
    }

    /** An entity with all that it stores, which includes the collections that it owns. */
    public Row stored(Object entity) {
        return row(entity, true);
    }

    /** One element of a JPQL select list, or a whole row of it. */
    public void put(Row row, String column, @Nullable Object value) {
        row.put(column, selected(value));
    }

    /** An entity can be anywhere in what a select gives: in an array, or in a {@code new list} or {@code new map}. */
    private Row.Cell selected(@Nullable Object value) {
        if (isEntity(value)) {
            return of(requireNonNull(value)).asCell();
        } else if (value instanceof Map.Entry<?, ?> entry) {
            return selected(Arrays.asList(entry.getKey(), entry.getValue()));
        } else if (value instanceof Map<?, ?> map) {
            Map<String, Row.Cell> cells = new TreeMap<>();
            map.forEach((key, element) -> cells.put(String.valueOf(key), selected(element)));
            return Row.Cell.ofFields(cells);
        } else if (value instanceof Object[] || value instanceof Collection) {
            List<Row.Cell> cells = elements(value).stream().map(this::selected).toList();
            return new Row.Cell(
                    cells.stream().map(Row.Cell::shown).toList(),
                    new Value.Sequence(cells.stream().map(Row.Cell::compared).toList()));
        }
        return Row.Cell.of(value);
    }

    public boolean isEntity(@Nullable Object value) {
        return value != null && entities.ofInstance(Hibernate.unproxy(value)).isPresent();
    }

    /** What {@code read} reports of the value at the end of a path. */
    List<Row> at(Workspace.Slot slot) {
        Object value = slot.value();
        if (isEntity(value)) {
            return List.of(of(requireNonNull(value)));
        }
        if (slot.part() instanceof PluralAttributeMapping plural && value != null) {
            return elements(value).stream()
                    .flatMap(element ->
                            at(new Workspace.Slot(element, plural.getElementDescriptor(), null, slot.name())).stream())
                    .toList();
        }
        if (slot.part() == null || slot.part() instanceof EntityAssociationMapping) {
            return List.of();
        }
        Row row = Row.empty();
        ManagedMappingType owner = slot.owner();
        if (owner != null && Attributes.isVersion(owner, slot.name())) {
            row.putVersion(slot.name(), value);
        } else if (owner instanceof EntityMappingType entity && Attributes.isId(owner, slot.name())) {
            row.put(slot.name(), id(entity, value));
        } else {
            row.put(slot.name(), cell(requireNonNull(slot.part()), value, false));
        }
        return List.of(row);
    }

    private Row row(Object proxyOrEntity, boolean whole) {
        Object entity = Hibernate.unproxy(proxyOrEntity);
        Hibernate.initialize(entity);
        EntityPersister type = entities.ofInstance(entity).orElseThrow();
        Row row = Row.empty();
        row.put(Attributes.idName(type), id(type, entities.idOf(entity)));
        if (type.hasSubclasses() || type.getSuperMappingType() != null) {
            row.put("@type", Row.Cell.of(entities.nameOf(type, versioning)));
        }
        AttributeMapping version = null;
        for (AttributeMapping attribute : attributes.computeIfAbsent(type, Attributes::of)) {
            if (Attributes.isVersion(type, attribute.getAttributeName())) {
                version = attribute;
            } else if (whole || Hibernate.isPropertyInitialized(entity, attribute.getAttributeName())) {
                put(row, entity, attribute, whole);
            }
        }
        if (version != null) {
            row.putVersion(version.getAttributeName(), version.getValue(entity));
        }
        return row;
    }

    private void put(Row row, Object owner, AttributeMapping attribute, boolean whole) {
        boolean shown = attribute instanceof PluralAttributeMapping plural
                ? whole && !plural.getCollectionDescriptor().isInverse()
                : !(attribute instanceof EntityAssociationMapping association)
                        || association.getSideNature() == ForeignKeyDescriptor.Nature.KEY;
        if (shown) {
            row.put(attribute.getAttributeName(), cell(attribute, Attributes.read(owner, attribute), whole));
        }
    }

    private Row.Cell cell(ModelPart part, @Nullable Object value, boolean whole) {
        if (value == null) {
            return Row.Cell.of(null);
        } else if (part instanceof PluralAttributeMapping plural) {
            return collection(plural, value);
        } else if (part instanceof EntityValuedModelPart association) {
            return id(association.getEntityMappingType(), entities.idOf(value));
        } else if (part instanceof EmbeddableValuedModelPart embedded) {
            return embeddable(embedded.getEmbeddableTypeDescriptor(), value, whole);
        }
        return Row.Cell.of(Scalars.plain(part, value));
    }

    private Row.Cell embeddable(ManagedMappingType type, Object value, boolean whole) {
        Row row = Row.empty();
        attributes.computeIfAbsent(type, Attributes::of).forEach(attribute -> put(row, value, attribute, whole));
        return row.asCell();
    }

    private Row.Cell collection(PluralAttributeMapping plural, Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<String, Row.Cell> sorted = new TreeMap<>();
            map.forEach((key, element) -> sorted.put(
                    String.valueOf(cell(plural.getIndexDescriptor(), key, true).shown()),
                    cell(plural.getElementDescriptor(), element, true)));
            return Row.Cell.ofFields(sorted);
        }
        List<Row.Cell> cells = new ArrayList<>();
        elements(value).forEach(element -> cells.add(cell(plural.getElementDescriptor(), element, true)));
        if (plural.getIndexDescriptor() == null) {
            cells.sort(Comparator.comparing(
                            (Row.Cell cell) -> String.valueOf(cell.compared().plain()))
                    .thenComparing(cell -> String.valueOf(cell.shown())));
        }
        List<Value> compared = cells.stream().map(Row.Cell::compared).toList();
        return new Row.Cell(
                cells.stream().map(Row.Cell::shown).toList(),
                plural.getIndexDescriptor() == null ? new Value.Unordered(compared) : new Value.Sequence(compared));
    }

    static List<?> elements(Object collection) {
        if (collection instanceof Object[] array) {
            return Arrays.asList(array);
        }
        return new ArrayList<>(collection instanceof Map<?, ?> map ? map.values() : (Collection<?>) collection);
    }

    public Row.Cell id(EntityMappingType entity, @Nullable Object id) {
        if (id != null && entity.getIdentifierMapping() instanceof CompositeIdentifierMapping composite) {
            return embeddable(composite.getMappedIdEmbeddableTypeDescriptor(), id, false);
        }
        EntityPersister persister = entity.getEntityPersister();
        boolean assigned = persister.getGenerator() instanceof Assigned;
        return assigned
                ? Row.Cell.of(Scalars.plain(entity.getIdentifierMapping(), id))
                : givenKeys.cell(persister.getRootTableName(), id);
    }
}
