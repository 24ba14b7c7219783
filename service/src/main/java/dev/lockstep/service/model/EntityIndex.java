package dev.lockstep.service.model;

import dev.lockstep.core.text.Text;
import dev.lockstep.settings.InputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jboss.jandex.AnnotationInstance;
import org.jboss.jandex.AnnotationValue;
import org.jboss.jandex.ClassInfo;
import org.jboss.jandex.Index;
import org.jspecify.annotations.Nullable;

/** The entities and converters of an application, and what each class declares. No class is loaded for this. */
final class EntityIndex {

    static final String JPA = "jakarta.persistence.";

    private static final Set<String> TABLE_ANNOTATIONS =
            Set.of(JPA + "Table", JPA + "SecondaryTable", JPA + "JoinTable", JPA + "CollectionTable");

    final ClassSources sources;
    private final Map<String, Optional<ClassInfo>> classes = new ConcurrentHashMap<>();
    private final List<ClassInfo> entities = new ArrayList<>();
    private final List<ClassInfo> converters = new ArrayList<>();
    private final List<ClassInfo> oldEntities = new ArrayList<>();

    EntityIndex(ClassSources sources) {
        this.sources = sources;
        for (String name : sources.classesWith("/persistence/Entity;", "Ljakarta/persistence/Converter;")) {
            ClassInfo type = find(name).orElseThrow();
            if (type.hasDeclaredAnnotation(JPA + "Entity")) {
                entities.add(type);
            } else if (type.hasDeclaredAnnotation("javax.persistence.Entity")) {
                oldEntities.add(type);
            } else if (type.hasDeclaredAnnotation(JPA + "Converter")) {
                converters.add(type);
            }
        }
    }

    void requireEntities(String given) {
        if (entities.isEmpty()) {
            throw oldEntities.isEmpty()
                    ? new InputException(
                            "--entities " + given + ": no class in it is annotated with jakarta.persistence.Entity")
                    : tooOld(oldEntities.get(0));
        }
    }

    private static InputException tooOld(ClassInfo entity) {
        return new InputException(entity.name() + " is annotated with javax.persistence.Entity. Hibernate 7 reads only"
                + " jakarta.persistence: compile the entities against that.");
    }

    /** Empty for a class that the application does not bring. */
    Optional<ClassInfo> find(String name) {
        return classes.computeIfAbsent(
                name,
                key -> sources.bytes(key).map(bytes -> {
                    try {
                        return Index.singleClass(new ByteArrayInputStream(bytes));
                    } catch (IOException | RuntimeException e) {
                        throw new InputException("the class file of " + key + " is damaged");
                    }
                }));
    }

    /** Whether an annotation is the application's own, and is itself annotated so. */
    boolean isOwnAnnotationWith(String annotation, String marker) {
        return !annotation.matches("(jakarta|org\\.hibernate)\\..*")
                && find(annotation)
                        .filter(type -> type.hasDeclaredAnnotation(marker))
                        .isPresent();
    }

    /** A class and those that it extends, as far as the application brings them. */
    Stream<ClassInfo> hierarchy(ClassInfo type) {
        return Stream.concat(
                Stream.of(type),
                Stream.ofNullable(type.superName())
                        .flatMap(parent -> find(parent.toString()).stream())
                        .flatMap(this::hierarchy));
    }

    List<ClassInfo> entities() {
        return entities;
    }

    List<ClassInfo> converters() {
        return converters;
    }

    static String entityName(ClassInfo entity) {
        return text(entity.declaredAnnotation(JPA + "Entity"), "name")
                .orElse(entity.name().withoutPackagePrefix());
    }

    static Optional<String> text(@Nullable AnnotationInstance annotation, String member) {
        return Optional.ofNullable(annotation)
                .map(present -> present.value(member))
                .filter(value -> value.kind() == AnnotationValue.Kind.STRING)
                .map(AnnotationValue::asString)
                .filter(text -> !text.isEmpty());
    }

    /** The annotations of a class and its members, with those inside others, as repeated ones are. */
    static Stream<AnnotationInstance> annotations(ClassInfo type) {
        return type.annotations().stream().flatMap(EntityIndex::withNested);
    }

    private static Stream<AnnotationInstance> withNested(AnnotationInstance annotation) {
        return Stream.concat(
                Stream.of(annotation),
                values(annotation)
                        .filter(AnnotationInstance.class::isInstance)
                        .flatMap(nested -> withNested((AnnotationInstance) nested)));
    }

    static Stream<Object> values(AnnotationInstance annotation) {
        return annotation.values().stream()
                .flatMap(value ->
                        value.kind() == AnnotationValue.Kind.ARRAY ? value.asArrayList().stream() : Stream.of(value))
                .map(AnnotationValue::value);
    }

    /** What scenarios can call them: their entity names and their class names. */
    List<String> names() {
        return entities.stream()
                .flatMap(entity -> Stream.of(entityName(entity), entity.name().toString()))
                .distinct()
                .toList();
    }

    /** The entity of that name or class name, if there is one. */
    Optional<ClassInfo> named(String word) {
        List<ClassInfo> found = entities.stream()
                .filter(entity -> entityName(entity).equals(word)
                        || entity.name().toString().equals(word))
                .toList();
        if (found.size() > 1) {
            throw new InputException(word + " is the name of "
                    + Text.list(found.stream()
                            .map(entity -> entity.name().toString())
                            .toList()) + ". Call one of them by its class name.");
        }
        oldEntities.stream()
                .filter(old -> found.isEmpty()
                        && (old.name().toString().equals(word)
                                || old.simpleName().equals(word)))
                .findFirst()
                .ifPresent(old -> {
                    throw tooOld(old);
                });
        return found.stream().findFirst();
    }

    /** The entities that can have a table of this name, under any of the conventions. */
    List<ClassInfo> storedIn(String table) {
        String wanted = folded(table);
        List<ClassInfo> exact = entities.stream()
                .filter(entity -> tablesOf(entity).anyMatch(wanted::equals))
                .toList();
        // The table of a collection is named after its owner.
        return !exact.isEmpty()
                ? exact
                : entities.stream()
                        .filter(entity -> Stream.concat(tablesOf(entity), Stream.of(folded(entityName(entity))))
                                .anyMatch(own -> IntStream.range(0, table.length())
                                        .anyMatch(end -> table.charAt(end) == '_'
                                                && folded(table.substring(0, end))
                                                        .equals(own))))
                        .toList();
    }

    private Stream<String> tablesOf(ClassInfo entity) {
        Stream<String> declared = hierarchy(entity)
                .flatMap(EntityIndex::annotations)
                .filter(annotation ->
                        TABLE_ANNOTATIONS.contains(annotation.name().toString()))
                .flatMap(annotation -> text(annotation, "name").stream());
        boolean renamed = text(entity.declaredAnnotation(JPA + "Table"), "name").isPresent();
        return Stream.concat(declared, renamed ? Stream.empty() : Stream.of(entityName(entity)))
                .map(EntityIndex::folded);
    }

    private static String folded(String name) {
        return name.substring(name.lastIndexOf('.') + 1)
                .replaceAll("[_`\"\\[\\]]", "")
                .toLowerCase(Locale.ROOT);
    }
}
