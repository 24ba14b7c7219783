package dev.lockstep.service.mapping;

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
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Writes a first scenario for an entity, with made-up values for all that its mapping requires. */
@Singleton
public class Starters {
    /** An attribute for both transactions to change, and the embeddables on the way to it. */
    private record Target(List<String> path, AttributeMapping attribute) {}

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
        Target target = targets(type, List.of())
                .filter(candidate -> type.isMutable())
                .min(Comparator.comparing(candidate ->
                        Samples.isNumber(candidate.attribute) ? 0 : 4 - Samples.variety(candidate.attribute)))
                .orElseThrow(() -> new InputException(
                        type.getEntityName() + " has no attribute that two transactions could both update"));
        Rows rows = new Rows(target.attribute);
        Object id = rows.give(type);
        List<Setup> given = new ArrayList<>();
        rows.byEntity.forEach(
                (owner, values) -> given.add(new Setup(entities.nameOf(owner, Versioning.NONE), values, 0)));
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
                "Two transactions read one " + entity + ", and each changes its " + String.join(".", target.path)
                        + ". No update may be lost.",
                type.isVersioned() ? "" : "Add a @Version.",
                Settings.UNSET,
                Map.of(),
                List.of(),
                given,
                steps,
                null,
                List.of(new Expectation(SettingsGrid.OPEN, List.of(), safe, 0)));
    }

    private static Stream<Target> targets(ManagedMappingType type, List<String> parent) {
        return Attributes.of(type).stream().flatMap(attribute -> {
            List<String> path = Stream.concat(parent.stream(), Stream.of(attribute.getAttributeName()))
                    .toList();
            if (attribute instanceof EmbeddableValuedModelPart embedded) {
                return targets(embedded.getEmbeddableTypeDescriptor(), path);
            }
            boolean naturalId = type instanceof EntityPersister entity
                    && entity.getNaturalIdMapping() != null
                    && entity.getNaturalIdMapping().getNaturalIdAttributes().contains(attribute);
            boolean changeable = attribute instanceof BasicValuedModelPart basic
                    && basic.isUpdateable()
                    && !basic.isFormula()
                    && !naturalId
                    && !Attributes.isVersion(type, attribute.getAttributeName())
                    && !Attributes.isGenerated(type, attribute)
                    && Samples.variety(attribute) > 1;
            return changeable ? Stream.of(new Target(path, attribute)) : Stream.empty();
        });
    }

    private static Step change(String tx, String variable, Target target, int which) {
        boolean number = Samples.isNumber(target.attribute);
        Object value = number ? Integer.toString(which) : Samples.of(target.attribute, which);
        return Step.of(
                tx,
                number ? Verb.ADD : Verb.SET,
                "",
                Collections.singletonMap(variable + "." + String.join(".", target.path), value),
                null,
                null);
    }

    private static EntityPersister concrete(EntityPersister type) {
        return type.isAbstract()
                ? type.getSubMappingTypes().stream()
                        .filter(subtype -> !subtype.isAbstract())
                        .min(Comparator.comparing(subtype -> subtype.getEntityName()))
                        .orElseThrow(
                                () -> new InputException(type.getEntityName() + " is abstract, and has no subclass"))
                        .getEntityPersister()
                : type;
    }

    /** The given rows. They state only what must not be null, so that the entities' own defaults stay. */
    private static final class Rows {
        private final Map<EntityPersister, Map<String, @Nullable Object>> byEntity = new LinkedHashMap<>();
        private final Set<EntityPersister> begun = new HashSet<>();
        private final AttributeMapping target;

        Rows(AttributeMapping target) {
            this.target = target;
        }

        /** Adds a row of this entity after the rows that it must refer to, and gives its id. */
        Object give(EntityPersister type) {
            boolean first = begun.add(type);
            Object id = requireNonNullElse(Samples.of(type.getIdentifierMapping(), 0), "1");
            if (type.getIdentifierMapping() instanceof CompositeIdentifierMapping composite) {
                // With an @IdClass, only the entity's side of the key shows that a part of it is an association.
                values(composite.getEmbeddableTypeDescriptor(), true);
                id = values(composite.getMappedIdEmbeddableTypeDescriptor(), true);
            }
            if (first) {
                Map<String, @Nullable Object> row = new LinkedHashMap<>(Map.of(Attributes.idName(type), id));
                row.putAll(values(type, false));
                byEntity.put(type, row);
            }
            return id;
        }

        private Map<String, @Nullable Object> values(ManagedMappingType type, boolean all) {
            Map<String, @Nullable Object> values = new LinkedHashMap<>();
            for (AttributeMapping attribute : Attributes.of(type)) {
                Optional.ofNullable(value(type, attribute, all))
                        .ifPresent(value -> values.put(attribute.getAttributeName(), value));
            }
            return values;
        }

        private @Nullable Object value(ManagedMappingType owner, AttributeMapping attribute, boolean all) {
            if (attribute instanceof EntityAssociationMapping association) {
                boolean required = all
                        || !attribute.getAttributeMetadata().isNullable()
                        || !association
                                .getForeignKeyDescriptor()
                                .getKeyPart()
                                .getSelectable(0)
                                .isNullable();
                return required && association.getSideNature() == ForeignKeyDescriptor.Nature.KEY
                        ? give(concrete(
                                association.getAssociatedEntityMappingType().getEntityPersister()))
                        : null;
            }
            if (attribute instanceof EmbeddableValuedModelPart embedded) {
                Map<String, @Nullable Object> parts = values(embedded.getEmbeddableTypeDescriptor(), all);
                return parts.isEmpty() ? null : parts;
            }
            boolean required = attribute instanceof BasicValuedModelPart basic
                    && basic.isInsertable()
                    && !(basic.isNullable() && attribute.getAttributeMetadata().isNullable())
                    && !attribute
                            .getPropertyAccess()
                            .getGetter()
                            .getReturnTypeClass()
                            .isPrimitive()
                    && !Attributes.isGenerated(owner, attribute)
                    && !Attributes.isVersion(owner, attribute.getAttributeName());
            return all || required || attribute == target ? Samples.of(attribute, 0) : null;
        }
    }
}
