package dev.lockstep.cli.entities;

import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jboss.jandex.AnnotationInstance;
import org.jboss.jandex.AnnotationTarget;
import org.jboss.jandex.AnnotationValue;
import org.jboss.jandex.ClassInfo;
import org.jboss.jandex.DotName;
import org.jboss.jandex.Index;
import org.jboss.jandex.Indexer;
import org.jboss.jandex.Type;
import org.jspecify.annotations.Nullable;

/** Finds the mistakes in a set of entities that would otherwise be a stack trace from deep in a build. */
final class MappingCheck {
    private static final String JPA = "jakarta.persistence.";
    private static final int CLASS_VERSION_OF_JAVA_0 = 44;

    /** Packages that the service has already. */
    private static final Pattern PROVIDED = Pattern.compile(
            "(java|javax|jakarta|org\\.hibernate|com\\.fasterxml\\.jackson"
                    + "|org\\.slf4j|org\\.jboss\\.logging|io\\.quarkus\\.(hibernate\\.orm\\.panache|panache\\.common))\\..*");

    private final Map<String, byte[]> classes;
    private final Index index;
    private final List<ClassInfo> entities;
    private final Set<String> mapped = new TreeSet<>();

    MappingCheck(Map<String, byte[]> classes, String sources) {
        this.classes = classes;
        this.index = index(classes);
        annotated("javax.persistence.Entity").stream().findFirst().ifPresent(old -> {
            throw new InputException(old.name() + " is annotated with javax.persistence.Entity. Hibernate 7 reads only"
                    + " jakarta.persistence: compile the entities against that.");
        });
        this.entities = annotated(JPA + "Entity");
        if (entities.isEmpty()) {
            throw new InputException("--entities " + sources + ": none of its " + classes.size()
                    + " classes is annotated with jakarta.persistence.Entity");
        }
        for (ClassInfo type : Stream.concat(entities.stream(), annotated(JPA + "Converter").stream())
                .toList()) {
            follow(type.name(), type);
        }
        entities.forEach(entity -> new HierarchyCheck(entity, index).require());
    }

    private static Index index(Map<String, byte[]> classes) {
        Indexer indexer = new Indexer();
        classes.forEach((name, bytes) -> {
            try {
                DotName declared = indexer.indexWithSummary(new ByteArrayInputStream(bytes))
                        .name();
                if (!declared.toString().equals(name)) {
                    throw new InputException("--entities must name the root of the packages, such as target/classes: "
                            + declared + " is in " + name.replace('.', '/') + ".class");
                }
            } catch (IOException | IllegalStateException | IndexOutOfBoundsException e) {
                throw new InputException("the class file of " + name + " is damaged");
            }
        });
        return indexer.complete();
    }

    private List<ClassInfo> annotated(String annotation) {
        return index.getAnnotations(annotation).stream()
                .map(AnnotationInstance::target)
                .filter(target -> target.kind() == AnnotationTarget.Kind.CLASS)
                .map(AnnotationTarget::asClass)
                .sorted(Comparator.comparing(ClassInfo::name))
                .toList();
    }

    /** Visits a class that the mapping needs, and all that Hibernate's reflection on it will load. */
    private void follow(DotName name, ClassInfo user) {
        ClassInfo type = require(name, user);
        if (type == null || !mapped.add(name.toString())) {
            return;
        }
        requireRunnable(name.toString());
        Stream.concat(Stream.ofNullable(type.superName()), type.interfaceNames().stream())
                .forEach(parent -> follow(parent, type));
        type.fields().forEach(field -> classesIn(field.type()).forEach(used -> followIfMapped(used, type)));
        type.methods().stream()
                .flatMap(method -> Stream.concat(Stream.of(method.returnType()), method.parameterTypes().stream()))
                .flatMap(MappingCheck::classesIn)
                .forEach(used -> followIfMapped(used, type));
        // Id classes, converters, listeners and generators are named in annotations.
        for (AnnotationInstance annotation : type.annotations()) {
            if (annotation.name().toString().matches("(jakarta\\.persistence|org\\.hibernate)\\..*")) {
                annotation.values().stream()
                        .flatMap(value ->
                                value.value() instanceof Object[] many ? Arrays.stream(many) : Stream.of(value))
                        .map(value -> ((AnnotationValue) value).value())
                        .filter(Type.class::isInstance)
                        .flatMap(value -> classesIn((Type) value))
                        .forEach(used -> follow(used, type));
            }
        }
    }

    private void followIfMapped(DotName name, ClassInfo user) {
        ClassInfo type = require(name, user);
        if (type != null && (type.isEnum() || type.isRecord() || type.hasDeclaredAnnotation(JPA + "Embeddable"))) {
            follow(name, user);
        }
    }

    /** Null for a class that the service has. */
    private @Nullable ClassInfo require(DotName name, ClassInfo user) {
        ClassInfo type = index.getClassByName(name);
        if (type == null && !PROVIDED.matcher(name.toString()).matches()) {
            throw new InputException(user.name() + " needs the class " + name
                    + ", which is missing. Add the jar that has it with another --entities.");
        }
        return type;
    }

    private static Stream<DotName> classesIn(Type type) {
        return switch (type.kind()) {
            case CLASS -> Stream.of(type.name());
            case ARRAY -> classesIn(type.asArrayType().elementType());
            case PARAMETERIZED_TYPE ->
                Stream.concat(
                        Stream.of(type.name()),
                        type.asParameterizedType().arguments().stream().flatMap(MappingCheck::classesIn));
            default -> Stream.empty();
        };
    }

    private void requireRunnable(String name) {
        int release = ByteBuffer.wrap(classes.get(name)).getShort(6) - CLASS_VERSION_OF_JAVA_0;
        if (release > Runtime.version().feature()) {
            throw new InputException(name + " is compiled for Java " + release + ", and Lockstep is running on Java "
                    + Runtime.version().feature() + ". Set JAVA_HOME to a newer one.");
        }
    }

    Set<String> mappedClasses() {
        return mapped;
    }

    List<String> entityNames() {
        List<String> names = new ArrayList<>();
        for (ClassInfo entity : entities) {
            var given = entity.declaredAnnotation(JPA + "Entity").value("name");
            String name = given == null || given.asString().isEmpty()
                    ? entity.name().withoutPackagePrefix()
                    : given.asString();
            if (names.contains(name) || (BuiltInEntities.NAMES.contains(name) && !name.equals(BuiltInEntities.ITEM))) {
                throw new InputException(
                        entity.name() + " has the entity name " + name + ", which another entity has too");
            }
            names.addAll(new LinkedHashSet<>(List.of(name, entity.name().toString())));
        }
        return names;
    }
}
