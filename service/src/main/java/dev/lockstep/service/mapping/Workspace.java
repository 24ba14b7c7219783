package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.EmbeddableMappingType;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The variables of one unit of work, and the paths that lead on from them. They outlive its transactions. */
public final class Workspace {
    /**
     * Where a path ends.
     *
     * @param part how the value is mapped; null for a variable
     * @param owner the type that has the attribute
     */
    record Slot(
            @Nullable Object value,
            @Nullable ModelPart part,
            @Nullable ManagedMappingType owner,
            String name) {}

    private final Map<String, @Nullable Object> variables = new HashMap<>();
    private final Entities entities;
    private final EntityRows rows;
    private final Versioning versioning;

    public Workspace(Entities entities, EntityRows rows, Versioning versioning) {
        this.entities = entities;
        this.rows = rows;
        this.versioning = versioning;
    }

    public void bind(@Nullable String variable, @Nullable Object value) {
        if (variable != null) {
            variables.put(variable, value);
        }
    }

    boolean has(String variable) {
        return variables.containsKey(variable);
    }

    /** What a path leads to, which must be there. */
    public Object require(AttributePath path) {
        Object value = slot(path).value;
        if (value == null) {
            throw new MissingDataException(
                    path.attributes().isEmpty()
                            ? "variable " + Spelling.quote(path.variable())
                                    + " holds nothing: the step that sets it found nothing, or did not run"
                            : path + " is null");
        }
        return value;
    }

    public List<Row> read(AttributePath path) {
        Slot slot = slot(path);
        if (slot.value instanceof SelectedRow selected) {
            Row row = Row.empty();
            selected.columns().forEach((column, value) -> row.put(column, Row.Cell.of(value)));
            return List.of(row);
        }
        if (slot.part == null && slot.value != null && !rows.isEntity(slot.value)) {
            Row scalar = Row.empty();
            rows.put(scalar, slot.name, slot.value);
            return List.of(scalar);
        }
        return rows.at(slot);
    }

    Slot slot(AttributePath path) {
        if (path.attributes().isEmpty()) {
            return new Slot(variables.get(path.variable()), null, null, path.variable());
        }
        Object owner = Hibernate.unproxy(require(path.parent()));
        ModelPart ownerPart = slot(path.parent()).part;
        String name = path.last();
        if (owner instanceof SelectedRow row) {
            return new Slot(row.get(name), null, null, name);
        }
        if (ownerPart instanceof PluralAttributeMapping plural && owner instanceof Map<?, ?> map) {
            return new Slot(
                    map.get(Scalars.parse(name, plural.getIndexDescriptor(), name)),
                    plural.getElementDescriptor(),
                    null,
                    name);
        }
        if (ownerPart instanceof PluralAttributeMapping plural) {
            List<?> elements = EntityRows.elements(owner);
            int index = (int) Spelling.wholeNumber("a position in " + path.parent(), name, 0, Integer.MAX_VALUE);
            return new Slot(
                    index < elements.size() ? elements.get(index) : null, plural.getElementDescriptor(), null, name);
        }
        ManagedMappingType type = typeOf(owner, ownerPart, path.parent());
        if (type instanceof EntityPersister entity && Attributes.isId(type, name)) {
            return new Slot(entities.idOf(owner), entity.getIdentifierMapping(), type, name);
        }
        AttributeMapping attribute = Attributes.require(type, name);
        return new Slot(Attributes.read(owner, attribute), attribute, type, name);
    }

    private ManagedMappingType typeOf(Object owner, @Nullable ModelPart part, AttributePath path) {
        if (part instanceof EmbeddableValuedModelPart embedded) {
            return embedded.getEmbeddableTypeDescriptor();
        }
        return entities.ofInstance(owner)
                .orElseThrow(() -> new InputException(path + " is a plain value, and has no attributes"));
    }

    /** Assigns a value, and tells what changed if it is an attribute of an entity. */
    @SuppressWarnings("unchecked") // Keys and elements are converted by the mapping.
    public Optional<Change> set(AttributePath path, @Nullable Object value, Values values) {
        Slot parent = slot(path.parent());
        if (parent.part instanceof PluralAttributeMapping plural && parent.value instanceof Map<?, ?> map) {
            ((Map<Object, @Nullable Object>) map)
                    .put(
                            Scalars.parse(path.last(), plural.getIndexDescriptor(), path.last()),
                            values.convert(plural.getElementDescriptor(), path.last(), value));
            return Optional.empty();
        }
        Slot slot = writable(path);
        return assign(path, slot, values.convert(requireNonNull(slot.part), slot.name, value));
    }

    /** Adds a number to a number, or an element to a collection. */
    public Optional<Change> add(AttributePath path, @Nullable Object value, Values values) {
        Slot slot = writable(path);
        if (slot.part instanceof PluralAttributeMapping plural) {
            collection(path).add(values.convert(plural.getElementDescriptor(), slot.name, value));
            return Optional.empty();
        }
        if (slot.value instanceof Collection<?> inOneColumn) {
            return set(
                    path, Stream.concat(inOneColumn.stream(), Stream.of(value)).toList(), values);
        }
        String addend = String.valueOf(AttributePath.referenceIn(value)
                .map(other -> SelectedRow.orItsValue(other, require(other)))
                .orElse(value));
        return assign(
                path,
                slot,
                Scalars.add(slot.name, slot.value, requireNonNull(slot.part).getJavaType(), addend));
    }

    public void removeFrom(AttributePath collection, AttributePath element) {
        if (!collection(collection).remove(require(element))) {
            throw new MissingDataException(element + " is not in " + collection);
        }
    }

    @SuppressWarnings("unchecked") // Its elements are converted by the mapping.
    private Collection<@Nullable Object> collection(AttributePath path) {
        if (require(path) instanceof Collection<?> collection) {
            return (Collection<@Nullable Object>) collection;
        }
        throw new InputException(path + " is not a collection");
    }

    private Slot writable(AttributePath path) {
        Slot slot = slot(path);
        if (slot.owner == null) {
            throw new InputException(
                    slot.part == null
                            ? path + " is a column of a select, and cannot be changed"
                            : path + " is a position in a collection: change the collection with add and remove");
        }
        return slot;
    }

    private Optional<Change> assign(AttributePath path, Slot slot, @Nullable Object value) {
        Object owner = Hibernate.unproxy(require(path.parent()));
        if (slot.owner instanceof EntityPersister entity && Attributes.isId(entity, slot.name)) {
            Values.setId(entity, owner, value);
            return Optional.empty();
        }
        AttributeMapping attribute = (AttributeMapping) requireNonNull(slot.part);
        Attributes.whyNeverWritten(requireNonNull(slot.owner), attribute).ifPresent(reason -> {
            throw new InputException(path + " can never be written, because " + reason);
        });
        if (slot.owner instanceof EmbeddableMappingType embeddable
                && (owner.getClass().isRecord() || Attributes.isFinal(attribute))) {
            Object[] components = embeddable.getValues(owner);
            components[attribute.getStateArrayPosition()] = value;
            return assign(
                    path.parent(),
                    slot(path.parent()),
                    embeddable.getRepresentationStrategy().getInstantiator().instantiate(() -> components));
        }
        Attributes.write(owner, attribute, value);
        if (slot.owner instanceof EntityPersister entity
                && attribute.asBasicValuedModelPart() != null
                && !Attributes.isVersion(entity, slot.name)) {
            return Optional.of(new Change(
                    entities.nameOf(entity, versioning),
                    rows.id(entity, entities.idOf(owner)).shown(),
                    slot.name,
                    Scalars.json(Scalars.plain(attribute, slot.value)),
                    Scalars.json(Scalars.plain(attribute, value))));
        }
        return Optional.empty();
    }
}
