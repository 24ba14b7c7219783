package dev.lockstep.testkit.internal.source;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.value.ArgumentCopies;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.stream.Stream;

/** Writes the source that makes one of the application's objects: by its constructor and setters where a test can, and else by its fields. */
final class JavaObjects {
    private static final String SET = """
            private static void set(Object target, Class<?> owner, String name, Object value) throws Exception {
                var field = owner.getDeclaredField(name);
                field.setAccessible(true);
                field.set(target, value);
            }""";

    private final TestSource test;
    private final JavaValues values;

    /** The variables and the lines of the method that is being written. Objects that refer to each other share one. */
    private final IdentityHashMap<Object, String> variables = new IdentityHashMap<>();

    private final List<String> lines = new ArrayList<>();

    JavaObjects(TestSource test, JavaValues values) {
        this.test = test;
        this.values = values;
    }

    String expression(Object value) {
        Class<?> type = value.getClass();
        if (variables.containsKey(value)) {
            return variables.get(value);
        }
        if (type.isRecord() && test.sees(type)) {
            return Stream.of(type.getRecordComponents())
                    .map(part -> values.expression(
                            Reflection.invoke(part.getAccessor(), value).orElse(null), part.getType()))
                    .collect(joining(
                            ", ", "new " + test.type(type) + (type.getTypeParameters().length > 0 ? "<>(" : "("), ")"));
        }
        if (type.isRecord() || !ArgumentCopies.isPlainObject(value)) {
            return "null /* Lockstep cannot write a " + (type.isHidden() ? "lambda" : type.getName()) + ": give it as "
                    + test.origin.getSimpleName() + " does */";
        }
        if (!variables.isEmpty()) {
            return declare(value);
        }
        lines.add("return " + declare(value) + ";");
        String name = test.newName("new" + simpleName(type));
        test.member("private static " + typeOf(type) + " " + name + "() throws Exception {\n"
                + String.join("\n", lines).indent(4) + "}");
        variables.clear();
        lines.clear();
        return name + "()";
    }

    private static String simpleName(Class<?> type) {
        return type.getSimpleName().isEmpty() ? "Value" : type.getSimpleName();
    }

    private String typeOf(Class<?> type) {
        return test.sees(type) ? test.type(type) : "Object";
    }

    private String declare(Object value) {
        Class<?> type = value.getClass();
        String name = test.newName(simpleName(type));
        variables.put(value, name);
        boolean hasConstructor = test.sees(type)
                && Stream.of(type.getDeclaredConstructors())
                        .anyMatch(each -> each.getParameterCount() == 0 && test.sees(each.getModifiers(), type));
        lines.add(typeOf(type) + " " + name + " = "
                + (hasConstructor
                        ? "new " + test.type(type) + "()"
                        : "new " + test.type("org.objenesis.ObjenesisStd") + "().newInstance(" + values.type(type)
                                + ")")
                + ";");
        for (Field field : ArgumentCopies.fieldsOf(type)) {
            Object held = ArgumentCopies.read(field, value);
            if (held != null && !ArgumentCopies.isLazy(held)) {
                lines.add(assignment(name, type, field, held));
            }
        }
        return name;
    }

    private String assignment(String target, Class<?> type, Field field, Object held) {
        String value = values.expression(held, field.getType());
        String setter = "set" + Character.toUpperCase(field.getName().charAt(0))
                + field.getName().substring(1);
        if (test.sees(type) && test.sees(field.getType()) && !Modifier.isFinal(field.getModifiers())) {
            if (test.sees(field.getModifiers(), field.getDeclaringClass())) {
                return target + "." + field.getName() + " = " + value + ";";
            }
            if (Stream.of(type.getMethods())
                    .anyMatch(method -> method.getName().equals(setter)
                            && List.of(method.getParameterTypes()).equals(List.of(field.getType())))) {
                return target + "." + setter + "(" + value + ");";
            }
        }
        test.member(SET);
        return "set(" + target + ", " + values.type(field.getDeclaringClass()) + ", \"" + field.getName() + "\", "
                + value + ");";
    }
}
