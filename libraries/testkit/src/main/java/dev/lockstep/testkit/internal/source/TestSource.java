package dev.lockstep.testkit.internal.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.lang.annotation.Annotation;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A test class under construction, beside the test from which its calls were recorded. */
public final class TestSource {
    private static final int LONGEST_LITERAL = 10_000;
    private static final Pattern MOCK_FIELD = Pattern.compile("(Mockito|Mock|Spy|MockitoSpy)Bean|Inject(Mock|Spy)");

    /** They would give the test a transaction, or rows that it makes for itself, or say nothing of the application. */
    private static final Pattern LEFT_OUT = Pattern.compile(
            ".*\\.(Transactional|TestTransaction|Rollback|Commit|Sql\\w*)|kotlin\\..*|org\\.junit\\.jupiter\\.(?!api\\.extension\\.).*|org\\.junit\\.runner\\..*");

    public final Class<?> origin;
    private final Map<String, String> imports = new HashMap<>();
    private final Set<String> staticImports = new TreeSet<>();
    private final Map<String, String> annotations = new LinkedHashMap<>();
    private final Map<String, String> fieldNames = new HashMap<>();
    private final Map<String, String> variables = new HashMap<>();
    private final List<String> fields = new ArrayList<>();
    private final Set<String> setUp = new LinkedHashSet<>();
    private final Set<String> beforeEachOrder = new LinkedHashSet<>();
    private final Set<String> members = new LinkedHashSet<>();
    private final Set<String> names = new HashSet<>(Set.of("call", "client"));
    private final String injection;
    private final JavaValues values = new JavaValues(this);

    /** It has the annotations and the mocks of its origin. The injection is the qualified name of the annotation for a bean. */
    public TestSource(Class<?> origin, String injection) {
        this.origin = origin;
        this.injection = injection;
        for (Class<?> type : lineage()) {
            Stream.of(type.getDeclaredAnnotations())
                    .filter(annotation ->
                            !annotations.containsKey(annotation.annotationType().getName()))
                    .forEach(this::annotate);
            for (Field field : type.getDeclaredFields()) {
                Stream.of(field.getDeclaredAnnotations())
                        .filter(annotation -> MOCK_FIELD
                                .matcher(annotation.annotationType().getSimpleName())
                                .matches())
                        .findFirst()
                        .ifPresent(mock ->
                                field(values.annotation(mock), field.getType().getName(), field.getName()));
            }
        }
    }

    /** The origin, its superclasses, and the classes that it is nested in. */
    public List<Class<?>> lineage() {
        return Stream.<Class<?>>iterate(origin, Objects::nonNull, Class::getEnclosingClass)
                .flatMap(outer -> Stream.<Class<?>>iterate(
                        outer, type -> type != null && type != Object.class, Class::getSuperclass))
                .distinct()
                .toList();
    }

    /** In the place of any other of its type. */
    public void annotate(Annotation annotation) {
        String type = annotation.annotationType().getName();
        if (!LEFT_OUT.matcher(type).matches()) {
            annotations.put(type, values.annotation(annotation));
        }
    }

    public void annotate(String type, String elements) {
        annotations.put(type, "@" + type(type) + elements);
    }

    /** The shortest name that means this class here. It takes a binary name. */
    public String type(String name) {
        String outer = name.replaceFirst("\\$.*", "");
        String simple = outer.substring(outer.lastIndexOf('.') + 1);
        return (imports.computeIfAbsent(simple, key -> outer).equals(outer) ? simple : outer)
                + name.substring(outer.length()).replace('$', '.');
    }

    public String type(Class<?> type) {
        return type.isArray()
                ? type(type.getComponentType()) + "[]"
                : type.isPrimitive() ? type.getName() : type(type.getName());
    }

    /** Whether code in this test's package can name it. */
    public boolean sees(Class<?> type) {
        return type.isArray()
                ? sees(type.getComponentType())
                : type.getCanonicalName() != null
                        && sees(type.getModifiers(), type)
                        && (type.getEnclosingClass() == null || sees(type.getEnclosingClass()));
    }

    boolean sees(int modifiers, Class<?> owner) {
        return Modifier.isPublic(modifiers)
                || (!Modifier.isPrivate(modifiers) && owner.getPackageName().equals(origin.getPackageName()));
    }

    /** Imports a static method, and gives its name. */
    public String method(String qualified) {
        staticImports.add(qualified);
        return qualified.substring(qualified.lastIndexOf('.') + 1);
    }

    /** The name of the field that has the bean of this type. */
    public String bean(String type) {
        return field("@" + type(injection), type, type.replaceFirst(".*[.$]", ""));
    }

    /** There is one for each type. */
    public String field(String annotation, String type, String name) {
        if (!fieldNames.containsKey(type)) {
            fieldNames.put(type, newName(name));
            fields.add(annotation + "\n" + type(type) + " " + fieldNames.get(type) + ";");
        }
        return requireNonNull(fieldNames.get(type));
    }

    String newName(String wish) {
        String stem = Character.toLowerCase(wish.charAt(0)) + wish.substring(1);
        String name = stem;
        for (int count = 2; javax.lang.model.SourceVersion.isKeyword(name) || !names.add(name); count++) {
            name = stem + count;
        }
        return name;
    }

    /** The name of a variable that is set before the race. */
    public String variable(String wish, String expression) {
        return variables.computeIfAbsent(expression, key -> {
            String name = newName(wish);
            setUp("var " + name + " = " + expression + ";");
            return name;
        });
    }

    public static String callable(String expression, boolean hasValue) {
        return hasValue ? "() -> " + expression : "() -> { " + expression + "; return null; }";
    }

    /** A line before the race. */
    public void setUp(String line) {
        setUp.add(line);
    }

    /** A line that has to run again before each order. */
    public void beforeEachOrder(String line) {
        beforeEachOrder.add(line);
    }

    /** Those lines as a link of the race's chain, or nothing. */
    public String beforeEachLink() {
        return beforeEachOrder.isEmpty()
                ? ""
                : "\n        .beforeEach(() -> {\n"
                        + String.join("\n", beforeEachOrder).indent(12) + "        })";
    }

    public void member(String source) {
        members.add(source.strip());
    }

    /** An expression that gives a new copy of the value each time, fit for a place of the declared type. */
    public String value(@Nullable Object value, Class<?> declared) {
        return values.expression(value, declared);
    }

    /** As a literal, or as several where one would be too long for a class file. */
    public static String text(String text) {
        if (text.length() > LONGEST_LITERAL) {
            return text(text.substring(0, LONGEST_LITERAL)) + ".concat(" + text(text.substring(LONGEST_LITERAL)) + ")";
        }
        return text.chars()
                .mapToObj(c -> c == '"' || c == '\\'
                        ? "\\" + (char) c
                        : c == '\n'
                                ? "\\n"
                                : c == '\r'
                                        ? "\\r"
                                        : c < ' ' || c > '~'
                                                ? String.format(Locale.ROOT, "\\u%04x", c)
                                                : Character.toString(c))
                .collect(joining("", "\"", "\""));
    }

    /** The race is the body of the one test, after the set-up. */
    public String render(String name, String comment, String race) {
        String test = "@" + type("org.junit.jupiter.api.Test") + "\nvoid race() throws Exception {\n"
                + (setUp.stream().map(line -> line + "\n").collect(joining()) + race).indent(4) + "}";
        String body = Stream.of(fields, List.of(test), members)
                .flatMap(Collection::stream)
                .map(part -> part.indent(4))
                .collect(joining("\n"));
        return ((origin.getPackageName().isEmpty() ? "" : "package " + origin.getPackageName() + ";\n\n")
                        + staticImports.stream()
                                .map(method -> "import static " + method + ";\n")
                                .collect(joining("", "", staticImports.isEmpty() ? "" : "\n"))
                        + imports.values().stream()
                                .filter(type -> type.contains(".")
                                        && !List.of("java.lang", origin.getPackageName())
                                                .contains(type.substring(0, type.lastIndexOf('.'))))
                                .sorted()
                                .map(type -> "import " + type + ";\n")
                                .collect(joining())
                        + "\n// " + comment.replaceAll("[\\\\\\p{Cc}]", " ") + "\n"
                        + annotations.values().stream().map(line -> line + "\n").collect(joining())
                        + "class " + name + " {\n" + body + "}\n")
                .replaceAll("(?m) +$", "");
    }
}
