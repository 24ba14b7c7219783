package dev.lockstep.scenario;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What can be told of a scenario's entities without Hibernate, and so before a service starts. */
public final class ItemRules {
    private static final List<String> ATTRIBUTES = List.of("id", "data", "amount", "version");
    private static final int LONGEST_DATA = 128;

    /** An attribute of an item that a step or a given row uses. */
    private record Use(String attribute, @Nullable Object value, boolean written, int line) {}

    private ItemRules() {}

    /** Finds unknown entities, if the names that there are can be known here. */
    public static void requireKnownEntities(Scenario scenario, Collection<String> known) {
        BiConsumer<String, Integer> require = (name, line) -> {
            if (!known.contains(name)) {
                throw new InputException(line, Spelling.unknown("entity", name, known) + " --entities adds your own.");
            }
        };
        Stream.of(scenario.schema(), scenario.given(), scenario.invariants().values())
                .flatMap(Collection::stream)
                .forEach(setup -> (setup.isSql() ? SqlText.placeholders(setup.subject()) : List.of(setup.subject()))
                        .forEach(name -> require.accept(name, setup.line())));
        for (Step step : scenario.steps()) {
            List<String> names = step.verb().isSql()
                    ? SqlText.placeholders(step.subject()).stream()
                            .filter(name -> !scenario.isVariable(step, name))
                            .toList()
                    : step.namesEntity() ? List.of(step.subject()) : List.of();
            names.forEach(name -> require.accept(name, step.line()));
        }
    }

    /** Finds unknown attributes of {@code Item}, values of the wrong type, and the use of a row that cannot be there. */
    public static void check(Scenario scenario) {
        for (Use use : uses(scenario)) {
            try {
                check(use);
            } catch (InputException e) {
                throw e.at(use.line);
            }
        }
        requireFindable(scenario);
    }

    private static void check(Use use) {
        if (!ATTRIBUTES.contains(use.attribute)) {
            throw new InputException(Spelling.unknown("attribute of Item", use.attribute, ATTRIBUTES));
        }
        if (!use.written
                || use.attribute.equals("version")
                || AttributePath.referenceIn(use.value).isPresent()) {
            return;
        }
        if (!(use.value instanceof String text)) {
            throw new InputException(use.attribute + " needs a single value");
        }
        if (!use.attribute.equals("data")) {
            Spelling.wholeNumber(use.attribute, text, Long.MIN_VALUE, Long.MAX_VALUE);
        } else if (text.codePointCount(0, text.length()) > LONGEST_DATA) {
            throw new InputException("data can have " + LONGEST_DATA + " characters at most");
        }
    }

    /** The versionings that it can run with: just one if it has no {@code Item}. */
    public static List<Versioning> versionings(Scenario scenario) {
        if (!scenario.usesItem()) {
            return List.of(scenario.settings().versioningOrNone());
        }
        List<Use> versions = uses(scenario).stream()
                .filter(use -> use.attribute.equals("version"))
                .toList();
        if (versions.stream().anyMatch(use -> use.value instanceof String text && text.matches("-?\\d+"))) {
            return List.of(Versioning.INT);
        }
        boolean needsVersion = !versions.isEmpty()
                || scenario.steps().stream()
                        .anyMatch(step -> (step.mode() != null && step.mode().needsVersion()) || mentionsVersion(step));
        return Arrays.stream(Versioning.values())
                .filter(kind -> !needsVersion || kind != Versioning.NONE)
                .toList();
    }

    private static boolean mentionsVersion(Step step) {
        List<String> words = SqlText.words(step.subject());
        return words.contains(BuiltInEntities.ITEM)
                && words.stream().anyMatch(word -> word.matches("(?i)(\\w+\\.)?version(ed)?"));
    }

    private static List<Use> uses(Scenario scenario) {
        List<Use> uses = new ArrayList<>();
        for (Setup row : scenario.given()) {
            Map<String, @Nullable Object> values = row.values();
            if (values != null && row.subject().equals(BuiltInEntities.ITEM)) {
                values.forEach((attribute, value) -> uses.add(new Use(attribute, value, true, row.line())));
            }
        }
        Set<List<String>> items = new HashSet<>();
        for (Step step : scenario.steps()) {
            boolean isItem = step.namesEntity() && step.subject().equals(BuiltInEntities.ITEM);
            if (isItem) {
                step.valuesOrNone()
                        .forEach((attribute, value) -> uses.add(new Use(attribute, value, true, step.line())));
                Optional.ofNullable(step.id()).ifPresent(id -> uses.add(new Use("id", id, true, step.line())));
            }
            for (AttributePath path : step.paths()) {
                if (items.contains(List.of(step.tx(), path.variable()))
                        && !path.attributes().isEmpty()) {
                    boolean written = step.valuesOrNone().containsKey(path.toString());
                    uses.add(new Use(
                            path.attributes().get(0), step.valuesOrNone().get(path.toString()), written, step.line()));
                }
            }
            if (step.as() != null) {
                List<String> variable = List.of(step.tx(), step.as());
                if (isItem || items.contains(List.of(step.tx(), step.subject()))) {
                    items.add(variable);
                } else {
                    items.remove(variable);
                }
            }
        }
        return uses;
    }

    private static void requireFindable(Scenario scenario) {
        Set<Verb> inserting = EnumSet.of(Verb.PERSIST, Verb.MERGE, Verb.BULK, Verb.SQL, Verb.JDBC);
        if (!scenario.schema().isEmpty()
                || scenario.hasConditions()
                || scenario.given().stream().anyMatch(row -> !row.subject().equals(BuiltInEntities.ITEM))
                || scenario.steps().stream().anyMatch(step -> inserting.contains(step.verb()))) {
            return;
        }
        Set<Optional<Long>> ids = scenario.given().stream()
                .map(row -> number(requireNonNull(row.values()).get("id")))
                .collect(toSet());
        Map<List<String>, Step> empty = new HashMap<>();
        for (Step step : scenario.steps()) {
            for (AttributePath path : step.verb() == Verb.READ ? List.<AttributePath>of() : step.paths()) {
                Step find = empty.get(List.of(step.tx(), path.variable()));
                if (find != null) {
                    throw new InputException(
                            step.line(),
                            "variable " + Spelling.quote(path.variable()) + " holds nothing: the find at line "
                                    + find.line() + " found nothing, because no Item " + find.id() + " is given");
                }
            }
            if (step.as() != null) {
                Optional<Long> id = number(step.id());
                boolean missing = step.subject().equals(BuiltInEntities.ITEM) && id.isPresent() && !ids.contains(id);
                empty.put(List.of(step.tx(), step.as()), missing ? step : null);
            }
        }
    }

    private static Optional<Long> number(@Nullable Object id) {
        return id instanceof String text && text.strip().matches("[-+]?\\d{1,18}")
                ? Optional.of(Long.valueOf(text.strip()))
                : Optional.empty();
    }
}
