package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Expectation;
import dev.lockstep.scenario.Observation;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Writes a first scenario for an entity, with made-up values for all that its mapping requires. */
@Singleton
public class Starters {
    private final Entities entities;

    Starters(Entities entities) {
        this.entities = entities;
    }

    public Scenario lostUpdate(String name) {
        // Whoever asks for Item and has one of their own means that.
        EntityPersister type = concrete(entities.usersItem()
                .filter(own -> name.equals(BuiltInEntities.ITEM))
                .orElseGet(() -> entities.require(name, Versioning.NONE)));
        String entity = entities.nameOf(type, Versioning.NONE);
        AttributeMapping target = Attributes.of(type).stream()
                .filter(attribute ->
                        attribute instanceof BasicValuedModelPart basic && basic.isUpdateable() && !basic.isFormula())
                .filter(attribute ->
                        !Attributes.isVersion(type, attribute.getAttributeName()) && attribute.getGenerator() == null)
                .filter(attribute ->
                        sample(attribute, 0) != null && !Objects.equals(sample(attribute, 0), sample(attribute, 1)))
                .min(Comparator.comparing(attribute ->
                        isNumber(attribute) ? 0 : attribute.getJavaType().getJavaTypeClass() == String.class ? 1 : 2))
                .orElseThrow(() -> new InputException(
                        type.getEntityName() + " has no plain attribute that two transactions could both change"));
        Map<EntityPersister, Map<String, @Nullable Object>> rows = new LinkedHashMap<>();
        Object id = give(type, rows, new HashSet<>());
        requireNonNull(rows.get(type)).put(target.getAttributeName(), sample(target, 0));
        List<Setup> given = new ArrayList<>();
        rows.forEach((owner, values) -> given.add(new Setup(entities.nameOf(owner, Versioning.NONE), values, 0)));
        List<Step> steps = List.of(
                Step.of("T1", Verb.FIND, entity, null, id, "a"),
                Step.of("T2", Verb.FIND, entity, null, id, "b"),
                change("T1", "a", target, 1),
                change("T2", "b", target, 2),
                Step.of("T1", Verb.COMMIT, "", null, null, null),
                Step.of("T2", Verb.COMMIT, "", null, null, null));
        Observation safe = new Observation(Verdict.SAFE, null, Map.of(), Map.of(), Map.of(), Map.of(), Map.of());
        return new Scenario(
                type.getMappedClass()
                                .getSimpleName()
                                .replaceAll("(?<=\\p{Ll})(?=\\p{Lu})", "-")
                                .toLowerCase(Locale.ROOT)
                        + "-lost-update",
                "Two transactions read one " + entity + ", and each changes its " + target.getAttributeName() + ".",
                "",
                Settings.UNSET,
                Map.of(),
                List.of(),
                given,
                steps,
                null,
                List.of(new Expectation(SettingsGrid.OPEN, List.of(), safe, 0)));
    }

    private static Step change(String tx, String variable, AttributeMapping target, int which) {
        Object value = isNumber(target) ? Integer.toString(which) : sample(target, which);
        return Step.of(
                tx,
                isNumber(target) ? Verb.ADD : Verb.SET,
                "",
                Collections.singletonMap(variable + "." + target.getAttributeName(), value),
                null,
                null);
    }

    private EntityPersister concrete(EntityPersister type) {
        return type.isAbstract()
                ? type.getSubMappingTypes().stream()
                        .filter(subtype -> !subtype.isAbstract())
                        .min(Comparator.comparing(subtype -> subtype.getEntityName()))
                        .orElseThrow(
                                () -> new InputException(type.getEntityName() + " is abstract, and has no subclass"))
                        .getEntityPersister()
                : type;
    }

    /** Adds a row of this entity after the rows that it must refer to, and gives its id. */
    private Object give(
            EntityPersister type,
            Map<EntityPersister, Map<String, @Nullable Object>> rows,
            Set<EntityPersister> visiting) {
        Object id = type.getIdentifierMapping() instanceof CompositeIdentifierMapping composite
                ? values(composite.getMappedIdEmbeddableTypeDescriptor(), true, rows, visiting)
                : requireNonNullElse(sample(type.getIdentifierMapping(), 0), "1");
        if (visiting.add(type)) {
            Map<String, @Nullable Object> row = new LinkedHashMap<>(Map.of(Attributes.idName(type), id));
            row.putAll(values(type, false, rows, visiting));
            rows.put(type, row);
        }
        return id;
    }

    private Map<String, @Nullable Object> values(
            ManagedMappingType type,
            boolean all,
            Map<EntityPersister, Map<String, @Nullable Object>> rows,
            Set<EntityPersister> visiting) {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (AttributeMapping attribute : Attributes.of(type)) {
            String name = attribute.getAttributeName();
            boolean required = all || !attribute.getAttributeMetadata().isNullable();
            if (attribute instanceof EntityAssociationMapping association) {
                boolean nullableKey = association
                        .getForeignKeyDescriptor()
                        .getKeyPart()
                        .getSelectable(0)
                        .isNullable();
                if (association.getSideNature() == ForeignKeyDescriptor.Nature.KEY && (required || !nullableKey)) {
                    values.put(
                            name,
                            give(
                                    concrete(association
                                            .getAssociatedEntityMappingType()
                                            .getEntityPersister()),
                                    rows,
                                    visiting));
                }
            } else if (attribute instanceof EmbeddableValuedModelPart embedded) {
                values.put(name, values(embedded.getEmbeddableTypeDescriptor(), all, rows, visiting));
            } else if (attribute instanceof BasicValuedModelPart basic
                    // Only an entity's own attributes know their generators.
                    && (all
                            || (basic.isInsertable()
                                    && !(type instanceof EntityPersister && attribute.getGenerator() != null)))
                    && !Attributes.isVersion(type, name)
                    && sample(attribute, 0) != null) {
                values.put(name, sample(attribute, 0));
            }
        }
        return values;
    }

    private static boolean isNumber(ModelPart part) {
        return Number.class.isAssignableFrom(part.getJavaType().getJavaTypeClass());
    }

    /** The first, second or third made-up value of a type, short enough for any column; null for an unknown type. */
    private static @Nullable String sample(ModelPart part, int which) {
        Class<?> type = part.getJavaType().getJavaTypeClass();
        if (isNumber(part)) {
            return Integer.toString(which + 1);
        }
        if (type.isEnum()) {
            Object[] constants = type.getEnumConstants();
            return ((Enum<?>) constants[Math.min(which, constants.length - 1)]).name();
        }
        return switch (type.getName()) {
            case "java.lang.String", "java.lang.Character" -> "abc".substring(which, which + 1);
            case "java.lang.Boolean" -> Boolean.toString(which > 0);
            case "java.util.UUID" -> "00000000-0000-4000-8000-00000000000" + (which + 1);
            case "java.time.LocalDate", "java.sql.Date" -> "2024-01-0" + (which + 1);
            case "java.time.LocalTime", "java.sql.Time" -> "12:00:0" + which;
            case "java.time.Duration" -> "PT" + (which + 1) + "S";
            case "java.time.Instant",
                    "java.time.LocalDateTime",
                    "java.time.OffsetDateTime",
                    "java.time.ZonedDateTime",
                    "java.sql.Timestamp",
                    "java.util.Date" -> "2024-01-0" + (which + 1) + "T12:00:00";
            default -> null;
        };
    }
}
