package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.settings.InputException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hibernate.Session;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableMappingType;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.EntityValuedModelPart;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Makes objects from a scenario's values, as the mapping types them. */
public final class Values {
    private final Session session;
    private final Workspace workspace;

    public Values(Session session, Workspace workspace) {
        this.session = session;
        this.workspace = workspace;
    }

    /** A new object, as its constructor leaves it but for these values. */
    public Object entity(EntityPersister type, Map<String, @Nullable Object> values) {
        if (type.isAbstract()) {
            throw new InputException(
                    type.getMappedClass().getSimpleName() + " is abstract: name one of its subclasses");
        }
        return assign(type, type.getRepresentationStrategy().getInstantiator().instantiate(), values);
    }

    Object assign(EntityPersister type, Object entity, Map<String, @Nullable Object> values) {
        values.forEach((name, value) -> {
            if (Attributes.isId(type, name)) {
                type.setIdentifier(
                        entity, value == null ? null : id(type, value), (SharedSessionContractImplementor) session);
            } else {
                AttributeMapping attribute = Attributes.require(type, name);
                Attributes.write(entity, attribute, convert(attribute, name, value));
            }
        });
        return entity;
    }

    static void setId(EntityPersister type, Object entity, @Nullable Object id) {
        type.setIdentifier(entity, id, (SharedSessionContractImplementor) null);
    }

    public Object id(EntityMappingType type, Object value) {
        return requireNonNull(convert(type.getIdentifierMapping(), Attributes.idName(type), value));
    }

    @Nullable
    Object convert(ModelPart part, String name, @Nullable Object value) {
        Optional<AttributePath> reference = AttributePath.referenceIn(value);
        if (reference.isPresent()) {
            return referenced(part, name, reference.get());
        } else if (value == null) {
            return null;
        } else if (part instanceof PluralAttributeMapping plural) {
            return collection(plural, name, value);
        } else if (part instanceof EntityValuedModelPart association) {
            return association(association.getEntityMappingType(), value);
        } else if (part instanceof CompositeIdentifierMapping composite) {
            return embeddable(composite.getMappedIdEmbeddableTypeDescriptor(), name, value);
        } else if (part instanceof EmbeddableValuedModelPart embedded) {
            return embeddable(embedded.getEmbeddableTypeDescriptor(), name, value);
        }
        return basic(part, name, value);
    }

    /** The value of one column. A list or a map is stored there as JSON, as an array, or through a converter. */
    static Object basic(ModelPart part, String name, Object value) {
        if (value instanceof String text) {
            return Scalars.parse(name, part, text);
        }
        Class<?> type = part.getJavaType().getJavaTypeClass();
        if (type.getName().startsWith("java.")
                && !Collection.class.isAssignableFrom(type)
                && !Map.class.isAssignableFrom(type)
                && type != Object.class) {
            throw new InputException(name + " takes a single value, not a list or a map");
        }
        return JsonValues.toObject(name, value, genericType(part));
    }

    static Type genericType(ModelPart part) {
        Type declared = part instanceof AttributeMapping attribute
                ? attribute.getPropertyAccess().getGetter().getReturnType()
                : null;
        return declared instanceof ParameterizedType
                ? declared
                : part.getJavaType().getJavaTypeClass();
    }

    /** A plain value of another type, such as a sum, goes through its text. */
    private @Nullable Object referenced(ModelPart part, String name, AttributePath path) {
        Object value = SelectedRow.orItsValue(path, workspace.slot(path).value());
        boolean plain = value instanceof Number || value instanceof String || value instanceof Date;
        return plain && !part.getJavaType().getJavaTypeClass().isInstance(value)
                ? convert(part, name, String.valueOf(Scalars.json(value)))
                : value;
    }

    /** A variable or a path if it starts with one, else an id. */
    private Object association(EntityMappingType target, Object value) {
        Optional<AttributePath> path = (value instanceof String text
                        ? AttributePath.tryParse(text)
                        : Optional.<AttributePath>empty())
                .filter(candidate -> workspace.has(candidate.variable()));
        return path.isPresent()
                ? workspace.require(path.get())
                : session.getReference(target.getJavaType().getJavaTypeClass(), id(target, value));
    }

    private Object embeddable(EmbeddableMappingType type, String name, Object value) {
        if (!(value instanceof Map<?, ?> given)) {
            throw new InputException(name + " takes a map of "
                    + Attributes.of(type).stream()
                            .map(AttributeMapping::getAttributeName)
                            .collect(joining(", ")));
        }
        Object[] components = new Object[type.getNumberOfAttributeMappings()];
        type.forEachAttributeMapping(attribute -> {
            Class<?> declared = attribute.getPropertyAccess().getGetter().getReturnTypeClass();
            components[attribute.getStateArrayPosition()] =
                    declared.isPrimitive() ? attribute.getJavaType().getDefaultValue() : null;
        });
        given.forEach((key, component) -> {
            AttributeMapping attribute = Attributes.require(type, key.toString());
            components[attribute.getStateArrayPosition()] = convert(attribute, key.toString(), component);
        });
        return type.getRepresentationStrategy().getInstantiator().instantiate(() -> components);
    }

    @SuppressWarnings("unchecked") // The collection is new, and its elements are converted by the mapping.
    private Object collection(PluralAttributeMapping plural, String name, Object value) {
        var descriptor = plural.getCollectionDescriptor();
        Object collection = descriptor.getCollectionSemantics().instantiateRaw(-1, descriptor);
        if (collection instanceof Map && value instanceof Map<?, ?> entries) {
            entries.forEach((key, element) -> ((Map<@Nullable Object, @Nullable Object>) collection)
                    .put(
                            convert(plural.getIndexDescriptor(), name, key),
                            convert(plural.getElementDescriptor(), name, element)));
        } else if (collection instanceof Collection && value instanceof List<?> elements) {
            elements.forEach(element -> ((Collection<@Nullable Object>) collection)
                    .add(convert(plural.getElementDescriptor(), name, element)));
        } else {
            throw new InputException(name + " takes a " + (collection instanceof Map ? "map" : "list"));
        }
        return collection;
    }
}
