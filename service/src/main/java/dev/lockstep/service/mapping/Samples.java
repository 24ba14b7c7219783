package dev.lockstep.service.mapping;

import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.hibernate.metamodel.mapping.ModelPart;
import org.jspecify.annotations.Nullable;

/** Made-up values, short enough for any column. */
final class Samples {
    private Samples() {}

    /** The first, second or third value of an attribute; null if its type is unknown. */
    static @Nullable String of(ModelPart part, int which) {
        String own = of(part.getJavaType().getJavaTypeClass(), which);
        return own != null
                ? own
                : Scalars.converterOf(part)
                        .map(converter -> of(converter.getRelationalJavaType().getJavaTypeClass(), which))
                        .orElse(null);
    }

    static boolean isNumber(ModelPart part) {
        return Number.class.isAssignableFrom(part.getJavaType().getJavaTypeClass());
    }

    /** How many of the three values differ. */
    static long variety(ModelPart part) {
        return IntStream.range(0, 3)
                .mapToObj(which -> of(part, which))
                .filter(Objects::nonNull)
                .distinct()
                .count();
    }

    private static @Nullable String of(Class<?> type, int which) {
        if (Number.class.isAssignableFrom(type)) {
            return Integer.toString(which + 1);
        }
        if (type.isEnum()) {
            Object[] constants = type.getEnumConstants();
            return ((Enum<?>) constants[Math.min(which, constants.length - 1)]).name();
        }
        return switch (type.getSimpleName()) {
            case "String", "Character" -> "abc".substring(which, which + 1);
            case "Boolean" -> Boolean.toString(which > 0);
            case "UUID" -> "00000000-0000-4000-8000-00000000000" + (which + 1);
            case "LocalDate", "Date" -> "2024-01-0" + (which + 1);
            case "LocalTime", "Time" -> "12:00:0" + which;
            case "Instant", "LocalDateTime", "OffsetDateTime", "ZonedDateTime", "Timestamp" ->
                "2024-01-0" + (which + 1) + "T12:00:00";
            case "Year" -> "202" + which;
            case "YearMonth" -> "2024-0" + (which + 1);
            case "Duration" -> "PT" + (which + 1) + "S";
            case "Currency" -> List.of("EUR", "USD", "JPY").get(which);
            case "Locale" -> List.of("en", "de", "fr").get(which);
            case "byte[]" -> "0" + which;
            default -> null;
        };
    }
}
