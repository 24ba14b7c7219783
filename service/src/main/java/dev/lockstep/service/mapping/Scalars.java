package dev.lockstep.service.mapping;

import dev.lockstep.result.RowText;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.TemporalAccessor;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.HibernateException;
import org.hibernate.type.descriptor.java.JavaType;
import org.jspecify.annotations.Nullable;

/** Converts between a scenario's text, attributes' Java values and results' JSON values. Times with no zone are UTC. */
public final class Scalars {
    private static final Duration CLOCK_WINDOW = Duration.ofMinutes(10);

    private Scalars() {}

    static Object parse(String attribute, JavaType<?> javaType, String text) {
        Class<?> type = javaType.getJavaTypeClass();
        if (type == String.class) {
            return text;
        } else if (type == Boolean.class) {
            return Spelling.truth(attribute, text);
        } else if (type.isEnum()) {
            List<Enum<?>> constants = Arrays.stream(type.getEnumConstants())
                    .<Enum<?>>map(Enum.class::cast)
                    .toList();
            return constants.stream()
                    .filter(constant -> Spelling.fold(constant.name()).equals(Spelling.fold(text)))
                    .min(Comparator.comparing(constant -> !constant.name().equals(text)))
                    .orElseThrow(() -> new InputException(Spelling.unknown(
                            "value of " + attribute,
                            text,
                            constants.stream().map(Enum::name).toList())));
        }
        try {
            return parseOther(javaType, text.strip());
        } catch (IllegalArgumentException | DateTimeException | HibernateException | UnsupportedOperationException e) {
            throw new InputException(attribute + " is of type " + type.getSimpleName() + ", and " + Spelling.quote(text)
                    + " is not one");
        }
    }

    private static Object parseOther(JavaType<?> javaType, String text) {
        Class<?> type = javaType.getJavaTypeClass();
        if (type == Instant.class) {
            return moment(text).toInstant();
        } else if (type == LocalDateTime.class) {
            return moment(text).toLocalDateTime();
        } else if (type == OffsetDateTime.class) {
            return moment(text);
        } else if (type == ZonedDateTime.class) {
            return moment(text).toZonedDateTime();
        } else if (type == Timestamp.class || type == Date.class) {
            return Timestamp.from(moment(text).toInstant());
        }
        return javaType.fromString(text);
    }

    private static OffsetDateTime moment(String text) {
        String iso = text.length() <= "2024-01-01".length() ? text + "T00:00" : text.replaceFirst(" ", "T");
        return OffsetDateTime.parse(iso.matches(".*T.*[Z+-].*") ? iso : iso + "Z");
    }

    static Object add(String attribute, @Nullable Object current, JavaType<?> type, String addend) {
        if (current == null) {
            throw new MissingDataException("add needs a number or a collection, and " + attribute + " is null");
        }
        if (!(current instanceof Number)) {
            throw new InputException(
                    "add needs a number or a collection, and " + attribute + " holds " + RowText.value(json(current)));
        }
        BigDecimal sum = new BigDecimal(current.toString())
                .add(new BigDecimal(parse(attribute, type, addend).toString()));
        try {
            return parse(attribute, type, sum.toPlainString());
        } catch (InputException e) {
            throw new MissingDataException("adding " + addend + " to " + current + " overflows " + attribute);
        }
    }

    /** A value as results carry it: null, a Boolean, a Long, a BigDecimal or a String. */
    @SuppressWarnings("JavaUtilDate") // Entities and drivers have them.
    public static @Nullable Object json(@Nullable Object value) {
        if (value == null || value instanceof Boolean || value instanceof Long) {
            return value;
        } else if (value instanceof Number && value.toString().matches("-?[\\d.]+(E[-+]?\\d{1,3})?")) {
            BigDecimal number = new BigDecimal(value.toString());
            return number.scale() == 0 && number.precision() < 19 ? (Object) number.longValue() : number;
        } else if (value instanceof byte[] bytes) {
            return HexFormat.of().formatHex(bytes);
        } else if (value instanceof Enum<?> constant) {
            return constant.name();
        } else if (value instanceof Object[] array) {
            return Arrays.toString(array);
        }
        boolean instant = value instanceof Date && !(value instanceof java.sql.Date || value instanceof java.sql.Time);
        return instant ? ((Date) value).toInstant().toString() : value.toString();
    }

    /** Whether a value was taken from the clock during this run, and so cannot come out the same in a replay. */
    @SuppressWarnings("JavaUtilDate")
    static boolean isClockReading(@Nullable Object value) {
        Stream<Instant> readings = Stream.empty();
        if (value instanceof Date date) {
            Instant instant = Instant.ofEpochMilli(date.getTime());
            readings = Stream.of(
                    instant,
                    instant.atZone(ZoneId.systemDefault()).toLocalDateTime().toInstant(ZoneOffset.UTC));
        } else if (value instanceof LocalDateTime local) {
            readings = Stream.of(
                    local.toInstant(ZoneOffset.UTC),
                    local.atZone(ZoneId.systemDefault()).toInstant());
        } else if (value instanceof Instant || value instanceof OffsetDateTime || value instanceof ZonedDateTime) {
            readings = Stream.of(Instant.from((TemporalAccessor) value));
        }
        return readings.anyMatch(
                reading -> Duration.between(reading, Instant.now()).abs().compareTo(CLOCK_WINDOW) < 0);
    }
}
