package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.result.RowText;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.type.descriptor.converter.spi.BasicValueConverter;
import org.hibernate.type.descriptor.java.JavaType;
import org.jspecify.annotations.Nullable;

/** Converts between a scenario's text, attributes' Java values and results' JSON values. Times with no zone are UTC. */
public final class Scalars {
    private Scalars() {}

    /** Text as the attribute's own type; or, for a type with a converter, failing that, as its column has it. */
    static Object parse(String attribute, ModelPart part, String text) {
        try {
            return parse(attribute, part.getJavaType(), text);
        } catch (InputException notOfItsType) {
            BasicValueConverter<Object, Object> converter = converterOf(part).orElseThrow(() -> notOfItsType);
            try {
                return requireNonNull(
                        converter.toDomainValue(parse(attribute, converter.getRelationalJavaType(), text)));
            } catch (RuntimeException e) {
                throw notOfItsType;
            }
        }
    }

    @SuppressWarnings("unchecked") // It is given only values of the types that it names.
    static Optional<BasicValueConverter<Object, Object>> converterOf(ModelPart part) {
        return part instanceof BasicValuedModelPart basic
                ? Optional.ofNullable((BasicValueConverter<Object, Object>)
                        basic.getJdbcMapping().getValueConverter())
                : Optional.empty();
    }

    /** A value of a class of the user's has no text of its own to go by, so it is shown as its column has it. */
    static @Nullable Object plain(ModelPart part, @Nullable Object value) {
        boolean readable = value == null
                || value instanceof Enum
                || value.getClass().getName().startsWith("java.");
        return readable
                ? value
                : converterOf(part)
                        .map(converter -> converter.toRelationalValue(value))
                        .orElse(value);
    }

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
        } catch (RuntimeException e) {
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
        } else if (type == Duration.class) {
            return Duration.parse(text);
        } else if (type == YearMonth.class) {
            return YearMonth.parse(text);
        } else if (type == Calendar.class) {
            return GregorianCalendar.from(moment(text).toZonedDateTime());
        } else if (type == Timestamp.class || type == Date.class) {
            return Timestamp.from(moment(text).toInstant());
        }
        return javaType.fromString(text);
    }

    static OffsetDateTime moment(String text) {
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

    /** A value as results carry it: null, a Boolean, a Long, a BigDecimal, a String, or a list or map of these. */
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
            return json(Arrays.asList(array));
        } else if (value instanceof Collection<?> collection) {
            return collection.stream().map(Scalars::json).toList();
        } else if (value instanceof Map<?, ?> map) {
            Map<String, @Nullable Object> entries = new TreeMap<>();
            map.forEach((key, element) -> entries.put(String.valueOf(key), json(element)));
            return entries;
        }
        boolean instant = value instanceof Date && !(value instanceof java.sql.Date || value instanceof java.sql.Time);
        if (instant || value instanceof Calendar) {
            return (value instanceof Calendar calendar ? calendar.toInstant() : ((Date) value).toInstant()).toString();
        }
        if (value instanceof char[] text) {
            return new String(text);
        }
        boolean usersOwn = UserCode.isOwn(value.getClass()) || value instanceof JsonNode;
        return usersOwn ? JsonValues.toPlain(value).map(Scalars::json).orElse(value.toString()) : value.toString();
    }
}
