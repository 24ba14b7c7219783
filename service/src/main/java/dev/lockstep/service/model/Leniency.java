package dev.lockstep.service.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jboss.jandex.AnnotationTarget;
import org.jboss.jandex.AnnotationValue;
import org.jboss.jandex.ClassInfo;
import org.jboss.jandex.Type;

/** The misplaced annotations that Hibernate 6 passes over, and for which Hibernate 7 refuses a whole model. */
final class Leniency {

    private static final String JPA = EntityIndex.JPA;
    private static final String HIBERNATE = "org.hibernate.annotations.";

    private Leniency() {}

    /** For the class, as the empty name, and for each of its members, the annotations to take off. */
    static Map<String, Set<String>> misplaced(ClassInfo type, EntityIndex index) {
        Map<String, Set<String>> found = new TreeMap<>();
        add(found, "", type, onClass(type, index));
        type.fields().forEach(field -> add(found, field.name(), field, onMember(field, field.type(), type)));
        type.methods()
                .forEach(method -> add(found, method.name(), method, onMember(method, method.returnType(), type)));
        return found;
    }

    private static void add(
            Map<String, Set<String>> found, String member, AnnotationTarget target, List<String> unwanted) {
        unwanted.stream()
                .filter(target::hasDeclaredAnnotation)
                .forEach(annotation ->
                        found.computeIfAbsent(member, key -> new TreeSet<>()).add(annotation));
    }

    private static List<String> onClass(ClassInfo type, EntityIndex index) {
        if (!Reached.isEntity(type)) {
            return type.hasDeclaredAnnotation(JPA + "MappedSuperclass")
                    ? List.of(JPA + "Table", JPA + "Inheritance")
                    : List.of();
        }
        List<String> unwanted = new ArrayList<>(List.of(JPA + "Embeddable", JPA + "MappedSuperclass"));
        ClassInfo root = index.hierarchy(type)
                .filter(Reached::isEntity)
                .reduce((lower, upper) -> upper)
                .orElse(type);
        if (!root.equals(type)) {
            unwanted.addAll(List.of(
                    JPA + "DiscriminatorColumn",
                    HIBERNATE + "Cache",
                    HIBERNATE + "DiscriminatorFormula",
                    HIBERNATE + "SQLRestriction",
                    HIBERNATE + "Where"));
            String strategy = Optional.ofNullable(root.declaredAnnotation(JPA + "Inheritance"))
                    .map(inheritance -> inheritance.value("strategy"))
                    .map(AnnotationValue::asEnum)
                    .orElse("SINGLE_TABLE");
            unwanted.addAll(strategy.equals("SINGLE_TABLE") ? List.of(JPA + "Table") : List.of());
        }
        return unwanted;
    }

    private static List<String> onMember(AnnotationTarget member, Type type, ClassInfo owner) {
        Predicate<String> has =
                names -> Stream.of(names.split(" ", -1)).anyMatch(name -> member.hasDeclaredAnnotation(JPA + name));
        List<String> unwanted = new ArrayList<>();
        if (has.test("ManyToOne OneToOne OneToMany ManyToMany ElementCollection Embedded")) {
            unwanted.add(JPA + "Basic");
        }
        if (has.test("Id Version Enumerated Temporal") && !has.test("ElementCollection")) {
            unwanted.add(JPA + "Convert");
        }
        if (!has.test("Id EmbeddedId") && !owner.hasDeclaredAnnotation(JPA + "Embeddable")) {
            unwanted.add(JPA + "GeneratedValue");
        }
        if (type.kind() == Type.Kind.PRIMITIVE || type.name().toString().startsWith("java.lang.")) {
            unwanted.add(JPA + "Enumerated");
        }
        return unwanted;
    }
}
