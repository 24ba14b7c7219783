package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.type.SqlTypes;

/** Made-up values, short enough for any column, that the attribute's constraints let through. */
record Samples(Constraints constraints) {

    private static final int COUNT = 3;

    /** Up to three different ones, as a scenario writes them. None if its type is unknown. */
    List<Object> of(ModelPart part) {
        Stream<Object> own =
                ofType(part.getJavaType().getJavaTypeClass(), Values.genericType(part), isJson(part)).stream();
        Stream<Object> stored = Scalars.converterOf(part).stream()
                .map(converter -> converter.getRelationalJavaType().getJavaTypeClass())
                .flatMap(column ->
                        Stream.concat(ofType(column, column, false).stream(), ofType(column, column, true).stream()));
        Stream<String> suggested = part instanceof AttributeMapping attribute
                ? constraints.suggest(owner(attribute), attribute.getAttributeName()).stream()
                : Stream.empty();
        return Stream.of(own, suggested, stored)
                .<Object>flatMap(values -> values)
                .distinct()
                .filter(value -> fits(part, value))
                .limit(COUNT)
                .toList();
    }

    /** One of them, or the last if there are fewer. */
    Optional<Object> of(ModelPart part, int which) {
        List<Object> all = of(part);
        return all.isEmpty() ? Optional.empty() : Optional.of(all.get(Math.min(which, all.size() - 1)));
    }

    /** Whether it can be stored and read again, and is valid. */
    boolean fits(ModelPart part, Object sample) {
        try {
            Object value = Values.basic(part, "", sample);
            Scalars.converterOf(part)
                    .ifPresent(converter -> converter.toDomainValue(converter.toRelationalValue(value)));
            return !(part instanceof AttributeMapping attribute)
                    || constraints.accept(owner(attribute), attribute.getAttributeName(), value);
        } catch (RuntimeException | LinkageError refused) {
            if (refused instanceof LinkageError
                    || UserCode.missingClass(refused).isPresent()) {
                throw new InputException(UserCode.explain(refused).orElse(refused.toString()));
            }
            return false;
        }
    }

    /** Whether a constraint refuses what the attribute holds until it is given something. */
    boolean needsValue(AttributeMapping attribute) {
        return !constraints.accept(
                owner(attribute),
                attribute.getAttributeName(),
                Attributes.isPrimitive(attribute) ? attribute.getJavaType().getDefaultValue() : null);
    }

    /** Whether a constraint refuses it while it is empty. */
    boolean needsElement(PluralAttributeMapping collection) {
        return !constraints.accept(
                owner(collection),
                collection.getAttributeName(),
                Set.class.isAssignableFrom(collection.getJavaType().getJavaTypeClass()) ? Set.of() : List.of());
    }

    private static Class<?> owner(AttributeMapping attribute) {
        Member member = attribute.getPropertyAccess().getGetter().getMember();
        return member == null ? Object.class : member.getDeclaringClass();
    }

    static boolean isNumber(ModelPart part) {
        return Number.class.isAssignableFrom(part.getJavaType().getJavaTypeClass());
    }

    private static boolean isJson(ModelPart part) {
        return part instanceof BasicValuedModelPart basic
                && (basic.getJdbcMapping().getJdbcType().getDefaultSqlTypeCode() == SqlTypes.JSON
                        || String.valueOf(basic.getColumnDefinition()).matches("(?i)jsonb?\\b.*"));
    }

    private static List<Object> ofType(Class<?> type, Type generic, boolean json) {
        if (type.isEnum()) {
            return Arrays.stream(type.getEnumConstants())
                    .<Object>map(constant -> ((Enum<?>) constant).name())
                    .toList();
        }
        if (Collection.class.isAssignableFrom(type)
                || (type.isArray() && !type.getSimpleName().matches("(?i)byte..|char.*"))) {
            List<Object> elements = ofArgument(type.isArray() ? type.getComponentType() : argument(generic, 0));
            return elements.isEmpty()
                    ? List.of(List.of())
                    : elements.stream().<Object>map(List::of).toList();
        }
        if (Map.class.isAssignableFrom(type) || type.getSimpleName().matches("JsonNode|ObjectNode")) {
            String key = argument(generic, 0) instanceof Class<?> keys && keys != Object.class && keys != String.class
                    ? ofArgument(keys).stream().findFirst().orElse("k").toString()
                    : "k";
            List<Object> elements = ofArgument(argument(generic, 1));
            return elements.isEmpty()
                    ? List.of(Map.of())
                    : elements.stream()
                            .<Object>map(element -> Map.of(key, element))
                            .toList();
        }
        if (json && type == String.class) {
            return List.of("{\"k\": 1}", "{\"k\": 2}", "{\"k\": 3}");
        }
        List<Object> plain = ofPlain(type);
        return plain.isEmpty() && !type.getName().startsWith("java.") ? ofBean(type) : plain;
    }

    private static Type argument(Type generic, int position) {
        return generic instanceof ParameterizedType type && type.getActualTypeArguments().length > position
                ? type.getActualTypeArguments()[position]
                : Object.class;
    }

    private static List<Object> ofArgument(Type type) {
        Class<?> raw = type instanceof Class<?> plain
                ? plain
                : type instanceof ParameterizedType generic ? (Class<?>) generic.getRawType() : Object.class;
        return ofType(raw == Object.class ? String.class : raw, type, false);
    }

    /** An object of the user's, with its first plain field given. */
    private static List<Object> ofBean(Class<?> type) {
        return Arrays.stream(type.getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers())
                        && ofPlain(field.getType()).size() > 1)
                .findFirst()
                .map(field -> ofPlain(field.getType()).stream()
                        .<Object>map(value -> Map.of(field.getName(), value))
                        .toList())
                .orElse(List.of(Map.of()));
    }

    private static List<Object> ofPlain(Class<?> type) {
        if (Number.class.isAssignableFrom(type) || type.getName().matches("int|long|short|byte|float|double")) {
            return List.of("1", "2", "3");
        }
        return switch (type.getSimpleName()) {
            case "String", "Character", "char", "char[]", "Character[]", "URI" -> List.of("a", "b", "c");
            case "Boolean", "boolean" -> List.of("false", "true");
            case "UUID" -> numbered("00000000-0000-4000-8000-00000000000%d");
            case "LocalDate", "Date" -> numbered("2024-01-0%d");
            case "LocalTime", "Time" -> numbered("12:00:0%d");
            case "OffsetTime" -> numbered("12:00:0%dZ");
            case "Instant", "LocalDateTime", "OffsetDateTime", "ZonedDateTime", "Timestamp", "Calendar" ->
                numbered("2024-01-0%dT12:00:00");
            case "Year" -> numbered("202%d");
            case "YearMonth" -> numbered("2024-0%d");
            case "Duration" -> numbered("PT%dS");
            case "URL" -> numbered("https://example.com/%d");
            case "InetAddress" -> numbered("127.0.0.%d");
            case "ZoneId", "TimeZone" -> List.of("UTC", "Europe/Paris", "Asia/Tokyo");
            case "ZoneOffset" -> numbered("+0%d:00");
            case "Currency" -> List.of("EUR", "USD", "JPY");
            case "Locale" -> List.of("en", "de", "fr");
            case "byte[]", "Byte[]" -> numbered("0%d");
            default -> List.of();
        };
    }

    private static List<Object> numbered(String pattern) {
        return IntStream.rangeClosed(1, COUNT)
                .<Object>mapToObj(number -> String.format(Locale.ROOT, pattern, number))
                .toList();
    }
}
