package dev.lockstep.testkit.internal.source;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.annotation.Annotation;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.Comparator;
import java.util.Currency;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns values into the expressions that make them. */
final class JavaValues {
    private static final Set<String> PARSED = Set.of(
            "Instant",
            "LocalDate",
            "LocalTime",
            "LocalDateTime",
            "OffsetDateTime",
            "OffsetTime",
            "ZonedDateTime",
            "Duration",
            "Period",
            "Year",
            "YearMonth",
            "MonthDay");

    private final TestSource test;
    private final JavaObjects objects;

    JavaValues(TestSource test) {
        this.test = test;
        this.objects = new JavaObjects(test, this);
    }

    String expression(@Nullable Object value, Class<?> declared) {
        if (value == null) {
            return test.sees(declared) && declared != Object.class ? "(" + test.type(declared) + ") null" : "null";
        }
        return plain(value).or(() -> container(value, declared)).orElseGet(() -> objects.expression(value));
    }

    private Optional<String> plain(Object value) {
        Class<?> type = value.getClass();
        if (value instanceof String text) {
            return Optional.of(TestSource.text(text));
        } else if (value instanceof Integer || value instanceof Boolean || value instanceof Long) {
            return Optional.of(value + (value instanceof Long ? "L" : ""));
        } else if (value instanceof Short || value instanceof Byte || value instanceof Character) {
            return Optional.of(
                    value instanceof Character c
                            ? "(char) " + (int) c
                            : (value instanceof Short ? "(short) " : "(byte) ") + value);
        } else if (value instanceof Double || value instanceof Float) {
            return Optional.of(
                    Double.isFinite(((Number) value).doubleValue())
                            ? value + (value instanceof Float ? "f" : "")
                            : from(type, "valueOf", value));
        } else if (value instanceof Enum<?> constant && test.sees(constant.getDeclaringClass())) {
            return Optional.of(test.type(constant.getDeclaringClass()) + "." + constant.name());
        } else if (value instanceof Enum<?> constant) {
            return Optional.of(
                    "Enum.valueOf((Class) " + type(constant.getDeclaringClass()) + ", \"" + constant.name() + "\")");
        } else if (value instanceof Class<?> named) {
            return Optional.of(type(named));
        }
        return Optional.ofNullable(ofTheJdk(value, type));
    }

    private @Nullable String ofTheJdk(Object value, Class<?> type) {
        if (value instanceof BigDecimal || value instanceof BigInteger) {
            return "new " + test.type(type) + "(\"" + value + "\")";
        } else if (type.getPackageName().equals("java.time") && PARSED.contains(type.getSimpleName())) {
            return from(type, "parse", value);
        } else if (value instanceof java.util.Date date && test.sees(type)) {
            return "new " + test.type(type) + "(" + millis(date) + "L)";
        } else if (value instanceof byte[] bytes) {
            return from(Base64.class, "getDecoder().decode", Base64.getEncoder().encodeToString(bytes));
        } else if (value instanceof Locale locale) {
            return from(Locale.class, "forLanguageTag", locale.toLanguageTag());
        }
        return value instanceof UUID
                ? from(type, "fromString", value)
                : value instanceof URI
                        ? from(type, "create", value)
                        : value instanceof Currency
                                ? from(type, "getInstance", value)
                                : value instanceof ZoneId ? from(ZoneId.class, "of", value) : null;
    }

    @SuppressWarnings("JavaUtilDate") // A java.sql.Date has no instant.
    private static long millis(java.util.Date date) {
        return date.getTime();
    }

    private String from(Class<?> type, String factory, Object value) {
        return test.type(type) + "." + factory + "(" + TestSource.text(value.toString()) + ")";
    }

    String type(Class<?> type) {
        return test.sees(type) ? test.type(type) + ".class" : "Class.forName(\"" + type.getName() + "\")";
    }

    private Optional<String> container(Object value, Class<?> declared) {
        if (value instanceof Optional<?> optional) {
            return Optional.of(test.type(Optional.class)
                    + optional.map(held -> ".of(" + expression(held, Object.class) + ")")
                            .orElse(".empty()"));
        } else if (value.getClass().isArray() && test.sees(value.getClass())) {
            return Optional.of("new " + test.type(value.getClass()) + " {" + elements(value) + "}");
        } else if (value instanceof Collection<?> all
                && value.getClass().getName().startsWith("java.")) {
            Class<?> type = value instanceof SortedSet
                    ? TreeSet.class
                    : value instanceof Set
                            ? LinkedHashSet.class
                            : declared.isAssignableFrom(ArrayList.class) ? ArrayList.class : value.getClass();
            return Optional.of("new " + test.type(type) + "<>("
                    + (all.isEmpty() ? "" : test.type(Arrays.class) + ".asList(" + elements(all.toArray()) + ")")
                    + ")");
        } else if (value instanceof Map<?, ?> map && value.getClass().getName().startsWith("java.")) {
            return Optional.of(map.entrySet().stream()
                    .map(entry -> "put(" + expression(entry.getKey(), Object.class) + ", "
                            + expression(entry.getValue(), Object.class) + "); ")
                    .collect(joining(
                            "",
                            "new " + test.type(value instanceof SortedMap ? TreeMap.class : LinkedHashMap.class)
                                    + "() {{ ",
                            "}}")));
        }
        return Optional.empty();
    }

    private String elements(Object array) {
        return IntStream.range(0, Array.getLength(array))
                .mapToObj(i -> expression(Array.get(array, i), Object.class))
                .collect(joining(", "));
    }

    /** With the elements that are not their defaults. */
    String annotation(Annotation annotation) {
        List<String> elements = new ArrayList<>();
        for (Method element : Stream.of(annotation.annotationType().getDeclaredMethods())
                .sorted(Comparator.comparing(Method::getName))
                .toList()) {
            Object value = Reflection.invoke(element, annotation).orElseThrow();
            if (!Objects.deepEquals(value, element.getDefaultValue())) {
                elements.add(element.getName() + " = " + constant(value));
            }
        }
        String all = String.join(", ", elements);
        return "@" + test.type(annotation.annotationType())
                + (all.isEmpty() ? "" : "(" + (elements.size() == 1 ? all.replaceFirst("^value = ", "") : all) + ")");
    }

    private String constant(Object value) {
        if (value.getClass().isArray()) {
            List<String> all = IntStream.range(0, Array.getLength(value))
                    .mapToObj(i -> constant(Array.get(value, i)))
                    .toList();
            return all.size() == 1 ? all.get(0) : "{" + String.join(", ", all) + "}";
        }
        return value instanceof Annotation nested ? annotation(nested) : expression(value, Object.class);
    }
}
