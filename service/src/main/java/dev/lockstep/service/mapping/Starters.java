package dev.lockstep.service.mapping;

import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Expectation;
import dev.lockstep.scenario.Observation;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.ForeignKeyDescriptor;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;

/** Drafts a first scenario for an entity, with made-up values. Only playing one tells whether it works. */
@Singleton
public class Starters {

    private static final int MOST_TARGETS = 5;

    /** The rank of a collection. */
    private static final int COLLECTION = 7;

    /**
     * A lost update.
     *
     * @param lacking the attributes that need a value which Lockstep cannot make up
     */
    public record Draft(Scenario scenario, Set<String> lacking) {}

    /** An attribute for both transactions to change, and the embeddables on the way to it. Lower ranks show a lost update better. */
    private record Target(List<String> path, AttributeMapping attribute, int rank) {}

    private final Models models;

    Starters(Models models) {
        this.models = models;
    }

    /** For each way to fill the given rows, a draft for each attribute that could be changed, the likeliest first. */
    public List<List<Supplier<Draft>>> lostUpdates(String name) {
        String wanted = models.starterName(name);
        Entities entities = models.reaching(wanted);
        EntityPersister type = StarterRows.concrete(entities.require(wanted, Versioning.NONE));
        Samples samples = new Samples(entities.origin().constraints());
        List<Target> ranked = targets(type, List.of(), samples, Restriction.of(type.getMappedClass()))
                .filter(candidate -> type.isMutable())
                .sorted(Comparator.comparingInt(Target::rank))
                .limit(MOST_TARGETS)
                .toList();
        if (ranked.isEmpty()) {
            throw new InputException(
                    type.getEntityName()
                            + " has no attribute that two transactions could both update, as far as Lockstep can make up values: it tries no maps and no LOBs");
        }
        // Two new elements often do not conflict. That must not stand in for an attribute whose draft fails.
        List<Target> targets = ranked.stream()
                .filter(target ->
                        ranked.get(0).rank >= COLLECTION || !(target.attribute instanceof PluralAttributeMapping))
                .toList();
        return Arrays.stream(StarterRows.Filling.values())
                .map(filling -> targets.stream()
                        .<Supplier<Draft>>map(target -> () -> draft(entities, type, target, samples, filling))
                        .toList())
                .toList();
    }

    private static Draft draft(
            Entities entities, EntityPersister type, Target target, Samples samples, StarterRows.Filling filling) {
        String entity = entities.nameOf(type, Versioning.NONE);
        StarterRows rows = new StarterRows(
                samples,
                filling,
                target.attribute,
                target.attribute instanceof BasicValuedModelPart
                        ? samples.of(target.attribute, 0).orElseThrow()
                        : "");
        Object id = rows.give(type, 0);
        List<Step> steps = List.of(
                Step.of("T1", Verb.FIND, entity, null, id, "a"),
                Step.of("T2", Verb.FIND, entity, null, id, "b"),
                change("T1", "a", type, target, 1, samples, rows),
                change("T2", "b", type, target, 2, samples, rows),
                Step.of("T1", Verb.COMMIT, "", null, null, null),
                Step.of("T2", Verb.COMMIT, "", null, null, null));
        Observation safe = new Observation(Verdict.SAFE, null, Map.of(), Map.of(), Map.of(), Map.of(), Map.of());
        return new Draft(
                new Scenario(
                        type.getMappedClass()
                                        .getSimpleName()
                                        .replaceAll("(?<=\\p{Ll})(?=\\p{Lu})", "-")
                                        .toLowerCase(Locale.ROOT)
                                + "-lost-update",
                        "Two transactions read one " + entity + ", and each changes its "
                                + String.join(".", target.path) + ". No update may be lost."
                                + (target.attribute instanceof PluralAttributeMapping
                                        ? " The verdict is about this collection alone."
                                        : ""),
                        type.isVersioned() ? "" : "Add a @Version.",
                        Settings.UNSET,
                        Map.of(),
                        List.of(),
                        rows.setups(entities),
                        steps,
                        null,
                        List.of(new Expectation(SettingsGrid.OPEN, List.of(), safe, 0))),
                rows.lacking);
    }

    private static Stream<Target> targets(
            ManagedMappingType type, List<String> parent, Samples samples, Restriction restriction) {
        return Attributes.of(type).stream().flatMap(attribute -> {
            List<String> path = Stream.concat(parent.stream(), Stream.of(attribute.getAttributeName()))
                    .toList();
            boolean fixedNaturalId = type instanceof EntityPersister entity
                    && entity.getNaturalIdMapping() != null
                    && !entity.getNaturalIdMapping().isMutable()
                    && entity.getNaturalIdMapping().getNaturalIdAttributes().contains(attribute);
            if (fixedNaturalId
                    || Attributes.whyNeverWritten(type, attribute).isPresent()
                    || Attributes.isVersion(type, attribute.getAttributeName())
                    || Attributes.isGenerated(type, attribute)) {
                return Stream.empty();
            }
            if (attribute instanceof EmbeddableValuedModelPart embedded) {
                return targets(embedded.getEmbeddableTypeDescriptor(), path, samples, restriction);
            }
            // A version does not guard what is excluded from it, which is a lesson for later.
            int unguarded = type instanceof EntityPersister
                            && !attribute.getAttributeMetadata().isIncludedInOptimisticLocking()
                    ? 10
                    : 0;
            return rank(attribute, samples, restriction).stream()
                    .mapToObj(rank -> new Target(path, attribute, rank + unguarded));
        });
    }

    private static OptionalInt rank(AttributeMapping attribute, Samples samples, Restriction restriction) {
        if (attribute instanceof BasicValuedModelPart basic) {
            List<Object> values = restriction.names(basic) ? List.of() : samples.of(attribute);
            return values.size() < 2
                    ? OptionalInt.empty()
                    : OptionalInt.of(
                            canAdd(attribute, samples) ? 0 : (values.get(0) instanceof String ? 4 : 6) - values.size());
        }
        if (attribute instanceof EntityAssociationMapping association) {
            return association.getSideNature() == ForeignKeyDescriptor.Nature.KEY
                    ? OptionalInt.of(5)
                    : OptionalInt.empty();
        }
        return StarterRows.isOwnedCollection(attribute) ? OptionalInt.of(COLLECTION) : OptionalInt.empty();
    }

    /** Whether it is a number that stays valid when 1, 2 or both are added. */
    private static boolean canAdd(AttributeMapping attribute, Samples samples) {
        return Samples.isNumber(attribute)
                && samples.of(attribute, 0)
                        .filter(start -> IntStream.rangeClosed(1, 3)
                                .allMatch(more -> samples.fits(
                                        attribute,
                                        new BigDecimal(start.toString())
                                                .add(BigDecimal.valueOf(more))
                                                .toPlainString())))
                        .isPresent();
    }

    private static Step change(
            String tx,
            String variable,
            EntityPersister type,
            Target target,
            int which,
            Samples samples,
            StarterRows rows) {
        boolean adds = target.attribute instanceof PluralAttributeMapping || canAdd(target.attribute, samples);
        ModelPart part = target.attribute instanceof PluralAttributeMapping plural
                ? plural.getElementDescriptor()
                : target.attribute;
        Object value = adds && part == target.attribute ? Integer.toString(which) : rows.sample(part, type, which);
        return Step.of(
                tx,
                adds ? Verb.ADD : Verb.SET,
                "",
                Collections.singletonMap(variable + "." + String.join(".", target.path), value),
                null,
                null);
    }
}
