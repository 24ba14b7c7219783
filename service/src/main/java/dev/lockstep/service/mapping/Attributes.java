package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.entity.PlainItem;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes attributes as compiled application code does. Quarkus rewrites each access to a persistent field
 * into a call that loads lazy state and records the change; bare reflection would do neither.
 */
final class Attributes {
    private static final String READER = "$$_hibernate_read_";
    private static final String WRITER = "$$_hibernate_write_";

    /** For each class, its enhanced accessors and its setters by name, and its fields in the order of their declaration. */
    private record Members(Map<String, Method> accessors, List<String> fields) {}

    private static final ClassValue<Members> MEMBERS = new ClassValue<>() {
        @Override
        protected Members computeValue(Class<?> type) {
            Members inherited =
                    type.getSuperclass() == null ? new Members(Map.of(), List.of()) : get(type.getSuperclass());
            Members members = new Members(new HashMap<>(inherited.accessors), new ArrayList<>(inherited.fields));
            for (Method method : type.getDeclaredMethods()) {
                boolean setter = method.getName().startsWith("set") && method.getParameterCount() == 1;
                if ((setter
                                || method.getName().startsWith(READER)
                                || method.getName().startsWith(WRITER))
                        && method.trySetAccessible()) {
                    members.accessors.put(
                            method.getName() + (setter ? method.getParameterTypes()[0].getName() : ""), method);
                }
            }
            Arrays.stream(type.getDeclaredFields()).map(Field::getName).forEach(members.fields::add);
            return members;
        }
    };

    private Attributes() {}

    /** The attributes of a type in the order of its source, without the id and without Hibernate's own. */
    static List<AttributeMapping> of(ManagedMappingType type) {
        List<AttributeMapping> attributes = new ArrayList<>();
        type.forEachAttributeMapping(attribute -> {
            if (!attribute.isVirtual() && !attribute.getAttributeName().startsWith("_")) {
                attributes.add(attribute);
            }
        });
        List<String> declared = MEMBERS.get(type.getJavaType().getJavaTypeClass()).fields;
        attributes.sort(Comparator.comparing(attribute -> declared.indexOf(attribute.getAttributeName())));
        return attributes;
    }

    static AttributeMapping require(ManagedMappingType type, String name) {
        AttributeMapping found = type.findAttributeMapping(name);
        if (found != null) {
            return found;
        }
        Class<?> owner = type.getJavaType().getJavaTypeClass();
        if (owner == PlainItem.class && name.equals("version")) {
            throw new InputException("Item has no version with versioning none: choose another versioning");
        }
        List<String> known =
                new ArrayList<>(type instanceof EntityMappingType entity ? List.of(idName(entity)) : List.of());
        of(type).forEach(attribute -> known.add(attribute.getAttributeName()));
        throw new InputException(Spelling.unknown("attribute of " + owner.getSimpleName(), name, known));
    }

    static String idName(EntityMappingType entity) {
        return requireNonNullElse(entity.getIdentifierMapping().getAttributeName(), "id");
    }

    static boolean isId(ManagedMappingType type, String name) {
        return type instanceof EntityMappingType entity
                && (name.equals(idName(entity)) || (name.equals("id") && entity.findAttributeMapping(name) == null));
    }

    static boolean isVersion(ManagedMappingType type, String name) {
        return type instanceof EntityMappingType entity
                && entity.getVersionMapping() != null
                && entity.getVersionMapping()
                        .getVersionAttribute()
                        .getAttributeName()
                        .equals(name);
    }

    /** Only an entity's own attributes know their generators. */
    static boolean isGenerated(ManagedMappingType owner, AttributeMapping attribute) {
        return owner instanceof EntityMappingType
                && !isVersion(owner, attribute.getAttributeName())
                && attribute.getGenerator() != null
                && attribute.getGenerator().generatesSometimes();
    }

    static boolean isPrimitive(AttributeMapping attribute) {
        return attribute.getPropertyAccess().getGetter().getReturnTypeClass().isPrimitive();
    }

    static boolean isFinal(AttributeMapping attribute) {
        return attribute.getPropertyAccess().getGetter().getMember() instanceof Field field
                && field.isAnnotationPresent(FinalField.class);
    }

    /** Why no UPDATE will ever carry a new value of it, if none will. An embeddable with final fields is replaced whole. */
    static Optional<String> whyNeverWritten(ManagedMappingType owner, AttributeMapping attribute) {
        if (attribute instanceof PluralAttributeMapping) {
            return Optional.empty();
        }
        if (owner instanceof EntityMappingType entity
                && !entity.getEntityPersister().isMutable()) {
            return Optional.of("its entity is @Immutable");
        }
        if (owner instanceof EntityMappingType && isFinal(attribute)) {
            return Optional.of("its field is final");
        }
        if (attribute instanceof BasicValuedModelPart basic
                && !isVersion(owner, attribute.getAttributeName())
                && !isGenerated(owner, attribute)) {
            return basic.isFormula()
                    ? Optional.of("it is a formula")
                    : basic.isUpdateable() ? Optional.empty() : Optional.of("its column is not updatable");
        }
        boolean ownsKey = attribute instanceof EntityAssociationMapping association
                && association.getSideNature() == ForeignKeyDescriptor.Nature.KEY;
        return ownsKey
                        && owner instanceof EntityMappingType
                        && !attribute.getAttributeMetadata().isUpdatable()
                ? Optional.of("its column is not updatable")
                : Optional.empty();
    }

    static @Nullable Object read(Object owner, AttributeMapping attribute) {
        Method reader = attribute.getPropertyAccess().getGetter().getMethod();
        if (!hasPropertyAccess(attribute)) {
            reader = MEMBERS.get(owner.getClass()).accessors.get(READER + attribute.getAttributeName());
        }
        return reader == null ? attribute.getValue(owner) : call(reader, owner);
    }

    static void write(Object owner, AttributeMapping attribute, @Nullable Object value) {
        var getter = attribute.getPropertyAccess().getGetter();
        if (value == null && getter.getReturnTypeClass().isPrimitive()) {
            throw new InputException(
                    attribute.getAttributeName() + " is a " + getter.getReturnTypeClass() + " and cannot be null");
        }
        if (value != null
                && !getter.getReturnTypeClass().isPrimitive()
                && !getter.getReturnTypeClass().isInstance(value)) {
            throw new InputException(attribute.getAttributeName() + " cannot hold a "
                    + value.getClass().getSimpleName());
        }
        String name = attribute.getAttributeName();
        Method writer = MEMBERS.get(owner.getClass())
                .accessors
                .get(
                        hasPropertyAccess(attribute)
                                ? "set" + Character.toUpperCase(name.charAt(0)) + name.substring(1)
                                        + getter.getReturnTypeClass().getName()
                                : WRITER + name);
        if (writer == null) {
            attribute.setValue(owner, value);
        } else {
            call(writer, owner, value);
        }
    }

    /** Then an application calls the entity's getter and setter. Hibernate's own accessors go to the field behind them. */
    private static boolean hasPropertyAccess(AttributeMapping attribute) {
        return attribute.getPropertyAccess().getGetter().getMember() instanceof Method;
    }

    private static @Nullable Object call(Method method, Object owner, @Nullable Object... arguments) {
        try {
            return method.invoke(owner, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }
}
