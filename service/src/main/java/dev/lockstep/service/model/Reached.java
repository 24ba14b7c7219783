package dev.lockstep.service.model;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.service.mapping.Mentions;
import dev.lockstep.settings.InputException;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jboss.jandex.AnnotationInstance;
import org.jboss.jandex.AnnotationTarget;
import org.jboss.jandex.AnnotationValue;
import org.jboss.jandex.ClassInfo;
import org.jboss.jandex.DotName;
import org.jboss.jandex.FieldInfo;
import org.jboss.jandex.MethodInfo;
import org.jboss.jandex.Type;

/** The classes that Hibernate has to map for some entities to work: their hierarchies, and all that they refer to. */
final class Reached {

    private static final String JPA = EntityIndex.JPA;
    private static final int CLASS_VERSION_OF_JAVA_0 = 44;

    private static final Pattern WITH_SQL =
            Pattern.compile(".*\\.(Formula|JoinFormula|Subselect|SQL\\w+|Where|HQLSelect|DiscriminatorFormula)");
    private static final Pattern DEFINES = Pattern.compile(".*\\.(SequenceGenerator|GenericGenerator|FilterDef)");

    private final EntityIndex index;
    private final Map<String, ClassInfo> classes = new TreeMap<>();

    Reached(EntityIndex index, Collection<ClassInfo> entities) {
        this.index = index;
        entities.forEach(this::add);
        for (int known = 0; known < classes.size(); ) {
            known = classes.size();
            addDefinitions();
        }
    }

    private void add(ClassInfo type) {
        if (classes.putIfAbsent(type.name().toString(), type) != null) {
            return;
        }
        requireRunnable(type);
        index.hierarchy(type).skip(1).limit(1).forEach(this::add);
        if (isEntity(type)) {
            requireOneVersion(type);
            index.entities().stream()
                    .filter(other -> index.hierarchy(other)
                            .anyMatch(parent -> parent.name().equals(type.name())))
                    .forEach(this::add);
        }
        Stream<Type> fields = type.fields().stream()
                .filter(field -> !Modifier.isStatic(field.flags())
                        && !Modifier.isTransient(field.flags())
                        && !field.hasAnnotation(JPA + "Transient"))
                .map(FieldInfo::type);
        Stream<Type> getters = type.methods().stream()
                .filter(method -> method.annotations().stream()
                        .anyMatch(annotation -> isMapping(annotation)
                                && !annotation.name().toString().endsWith("Transient")))
                .map(MethodInfo::returnType);
        Stream<Type> inAnnotations = EntityIndex.annotations(type)
                .filter(Reached::isMapping)
                .flatMap(EntityIndex::values)
                .filter(Type.class::isInstance)
                .map(Type.class::cast);
        Stream.of(fields, getters, inAnnotations, Stream.ofNullable(type.superClassType()))
                .flatMap(types -> types)
                .flatMap(Reached::classesIn)
                .flatMap(name -> index.find(name).stream())
                .filter(used ->
                        isEntity(used) || used.hasDeclaredAnnotation(JPA + "Embeddable") || isEmbeddedBy(type, used))
                .forEach(this::add);
        EntityIndex.annotations(type)
                .filter(annotation ->
                        WITH_SQL.matcher(annotation.name().toString()).matches())
                .flatMap(annotation -> Stream.of("value", "query", "sql", "clause")
                        .flatMap(member -> EntityIndex.text(annotation, member).stream()))
                .flatMap(sql -> Mentions.tablesIn(sql).stream())
                .flatMap(table -> index.storedIn(table).stream())
                .forEach(this::add);
    }

    /** A class need not be annotated itself for that. */
    private static boolean isEmbeddedBy(ClassInfo owner, ClassInfo used) {
        return owner.fields().stream()
                .anyMatch(field -> field.type().name().equals(used.name())
                        && (field.hasAnnotation(JPA + "Embedded") || field.hasAnnotation(JPA + "EmbeddedId")));
    }

    /** A generator or a filter can be defined on any entity. */
    private void addDefinitions() {
        Set<String> wanted = all().stream()
                .flatMap(EntityIndex::annotations)
                .flatMap(annotation ->
                        annotation.name().toString().matches("org\\.hibernate\\.annotations\\.Filter(JoinTable)?")
                                ? EntityIndex.text(annotation, "name").stream()
                                : EntityIndex.text(annotation, "generator").stream())
                .collect(Collectors.toCollection(HashSet::new));
        all().stream().flatMap(Reached::defined).forEach(wanted::remove);
        for (ClassInfo entity : wanted.isEmpty() ? List.<ClassInfo>of() : index.entities()) {
            if (wanted.removeAll(
                    index.hierarchy(entity).flatMap(Reached::defined).collect(toSet()))) {
                add(entity);
            }
        }
    }

    private static Stream<String> defined(ClassInfo type) {
        return EntityIndex.annotations(type)
                .filter(annotation ->
                        DEFINES.matcher(annotation.name().toString()).matches())
                .flatMap(annotation -> EntityIndex.text(annotation, "name").stream());
    }

    private static boolean isMapping(AnnotationInstance annotation) {
        return annotation.name().toString().matches("(jakarta\\.persistence|org\\.hibernate\\.annotations)\\..*");
    }

    static boolean isEntity(ClassInfo type) {
        return type.hasDeclaredAnnotation(JPA + "Entity");
    }

    static Stream<String> classesIn(Type type) {
        return switch (type.kind()) {
            case CLASS -> Stream.of(type.name().toString());
            case ARRAY -> classesIn(type.asArrayType().elementType());
            case WILDCARD_TYPE -> classesIn(type.asWildcardType().extendsBound());
            case PARAMETERIZED_TYPE ->
                Stream.concat(
                        Stream.of(type.name().toString()),
                        type.asParameterizedType().arguments().stream().flatMap(Reached::classesIn));
            default -> Stream.empty();
        };
    }

    private void requireRunnable(ClassInfo type) {
        int release =
                ByteBuffer.wrap(index.sources.bytes(type.name().toString()).orElseThrow())
                                .getShort(6)
                        - CLASS_VERSION_OF_JAVA_0;
        if (release > Runtime.version().feature()) {
            throw new InputException(
                    type.name() + " is compiled for Java " + release + ", and Lockstep is running on Java "
                            + Runtime.version().feature() + ". Set JAVA_HOME to a newer one.");
        }
    }

    /** Hibernate reports this badly, or not at all. */
    private void requireOneVersion(ClassInfo entity) {
        List<String> versions = index.hierarchy(entity)
                .filter(type -> isEntity(type) || type.hasDeclaredAnnotation(JPA + "MappedSuperclass"))
                .flatMap(type -> type.annotations(DotName.createSimple(JPA + "Version")).stream())
                .map(AnnotationInstance::target)
                .filter(member -> member.kind() == AnnotationTarget.Kind.FIELD
                        || !member.asMethod().isSynthetic())
                .map(member -> member.kind() == AnnotationTarget.Kind.FIELD
                        ? member.asField().name()
                        : member.asMethod().name() + "()")
                .toList();
        if (versions.stream()
                        .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("^get(.*)\\(\\)$", "$1"))
                        .distinct()
                        .count()
                > 1) {
            throw new InputException(entity.name() + " has " + versions.size() + " @Version attributes ("
                    + String.join(", ", versions) + "). JPA allows one.");
        }
    }

    List<ClassInfo> all() {
        return List.copyOf(classes.values());
    }

    /** The names of all annotations on these classes and their members. */
    Stream<String> annotationNames() {
        return classes.values().stream()
                .flatMap(EntityIndex::annotations)
                .map(annotation -> annotation.name().toString())
                .distinct();
    }

    List<String> entities() {
        return classes.values().stream()
                .filter(Reached::isEntity)
                .map(type -> type.name().toString())
                .toList();
    }

    /** The converters that may apply by themselves: all but those for a class that none of these uses. */
    List<String> converters() {
        Set<String> used = classes.values().stream()
                .flatMap(type -> Stream.of(
                                type.fields().stream().map(FieldInfo::type),
                                type.methods().stream().map(MethodInfo::returnType),
                                Stream.ofNullable(type.superClassType()))
                        .flatMap(types -> types))
                .flatMap(Reached::classesIn)
                .collect(toSet());
        return index.converters().stream()
                .filter(converter -> !converter.isAbstract() && appliesItself(converter))
                .filter(converter -> index.hierarchy(converter)
                        .flatMap(type ->
                                Stream.concat(type.interfaceTypes().stream(), Stream.ofNullable(type.superClassType())))
                        .filter(parent -> parent.kind() == Type.Kind.PARAMETERIZED_TYPE)
                        .flatMap(parent -> parent.asParameterizedType().arguments().stream()
                                .limit(1))
                        .anyMatch(domain -> domain.kind() != Type.Kind.TYPE_VARIABLE
                                && classesIn(domain).allMatch(name -> name.startsWith("java.") || used.contains(name))))
                .map(converter -> converter.name().toString())
                .toList();
    }

    private static boolean appliesItself(ClassInfo converter) {
        AnnotationValue auto = converter.declaredAnnotation(JPA + "Converter").value("autoApply");
        return auto != null && auto.asBoolean();
    }

    /** The packages of these classes that have annotations of their own. */
    List<String> packages() {
        return classes.values().stream()
                .flatMap(type -> Stream.ofNullable(type.name().packagePrefix()))
                .distinct()
                .filter(name -> index.sources
                        .bytes(name + ".package-info")
                        .filter(bytes -> ClassSources.has(bytes, "hibernate", "persistence"))
                        .isPresent())
                .toList();
    }

    /** The names of the classes with an annotation of such a name on them or their members. */
    List<String> annotatedWith(String pattern) {
        return classes.values().stream()
                .filter(type -> EntityIndex.annotations(type)
                        .anyMatch(annotation -> annotation.name().toString().matches(pattern)))
                .map(ClassInfo::simpleName)
                .toList();
    }
}
