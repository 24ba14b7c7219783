package dev.lockstep.cli.entities;

import dev.lockstep.settings.InputException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jboss.jandex.AnnotationInstance;
import org.jboss.jandex.AnnotationTarget;
import org.jboss.jandex.ClassInfo;
import org.jboss.jandex.DotName;
import org.jboss.jandex.Index;
import org.jboss.jandex.MethodInfo;

/** The mistakes in one entity and its mapped superclasses that Hibernate reports badly, or not at all. */
final class HierarchyCheck {
    private static final String JPA = "jakarta.persistence.";
    private static final Pattern GETTER = Pattern.compile("(?:get|is)(\\p{Lu}.*)");

    private final ClassInfo entity;
    private final List<ClassInfo> hierarchy = new ArrayList<>();

    HierarchyCheck(ClassInfo entity, Index index) {
        this.entity = entity;
        for (ClassInfo type = entity; type != null; type = index.getClassByName(type.superName())) {
            if (type.hasDeclaredAnnotation(JPA + "Entity") || type.hasDeclaredAnnotation(JPA + "MappedSuperclass")) {
                hierarchy.add(type);
            }
        }
    }

    void require() {
        List<String> versions = membersWith("Version")
                .map(member -> isMethod(member)
                        ? member.asMethod().name() + "()"
                        : member.asField().name())
                .toList();
        if (versions.size() > 1) {
            throw new InputException(entity.name() + " has " + versions.size() + " @Version attributes ("
                    + String.join(", ", versions) + "). JPA allows one.");
        }
        if (Stream.concat(membersWith("Id"), membersWith("EmbeddedId")).anyMatch(HierarchyCheck::isMethod)) {
            hierarchy.forEach(type -> type.methods().forEach(method -> requireFieldFor(method, type)));
        }
    }

    /** Quarkus tracks changes by the names of fields, so a change to a property of another name would never be saved. */
    private void requireFieldFor(MethodInfo method, ClassInfo type) {
        Matcher getter = GETTER.matcher(method.name());
        boolean property = getter.matches()
                && method.parametersCount() == 0
                && !Modifier.isStatic(method.flags())
                && !method.hasAnnotation(DotName.createSimple(JPA + "Transient"))
                && type.firstMethod("set" + getter.group(1)) != null;
        if (property) {
            String name = getter.group(1);
            String field =
                    name.matches(".\\p{Lu}.*") ? name : Character.toLowerCase(name.charAt(0)) + name.substring(1);
            if (hierarchy.stream().allMatch(owner -> owner.field(field) == null)) {
                throw new InputException(
                        type.name() + " has property access and no field " + field + " behind " + method.name()
                                + "(). Quarkus would not notice changes to it: give the field the property's name.");
            }
        }
    }

    private Stream<AnnotationTarget> membersWith(String annotation) {
        return hierarchy.stream()
                .flatMap(type -> type.annotations(DotName.createSimple(JPA + annotation)).stream())
                .map(AnnotationInstance::target)
                .filter(member -> !isMethod(member) || !member.asMethod().isSynthetic());
    }

    private static boolean isMethod(AnnotationTarget member) {
        return member.kind() == AnnotationTarget.Kind.METHOD;
    }
}
