package dev.lockstep.service.mapping;

import static java.util.stream.Collectors.joining;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hibernate.annotations.SQLRestriction;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;

/**
 * What an entity's {@code @SQLRestriction} asks of a row for it to be found.
 *
 * @param sql in lower case, but for its strings
 */
record Restriction(String sql) {

    static Restriction of(Class<?> entity) {
        return new Restriction(Stream.<Class<?>>iterate(entity, Objects::nonNull, Class::getSuperclass)
                .flatMap(type -> Stream.ofNullable(type.getDeclaredAnnotation(SQLRestriction.class)))
                .map(SQLRestriction::value)
                .collect(joining(" and "))
                .replaceAll("[`\"]", ""));
    }

    private Matcher after(BasicValuedModelPart part, String rest) {
        return Pattern.compile(
                        "(?i)\\b" + Pattern.quote(Entities.plain(part.getSelectionExpression())) + "\\b\\s*" + rest)
                .matcher(sql);
    }

    boolean names(BasicValuedModelPart part) {
        return after(part, "").find();
    }

    boolean wantsNull(BasicValuedModelPart part) {
        return after(part, "is\\s+null").find();
    }

    /** The value that it wants the column to have, as a scenario writes it. */
    Optional<Object> wanted(BasicValuedModelPart part) {
        Matcher equal =
                after(part, "(?:=|is(?!\\s+not)|in\\s*\\()\\s*'?([\\w -]+?)(?:'|\\b(?!-)(?<=\\w)(?![\\w -]*'))");
        if (!equal.find()) {
            return Optional.empty();
        }
        String value = equal.group(1);
        Class<?> type = part.getJavaType().getJavaTypeClass();
        if (type == Boolean.class && value.matches("[01]")) {
            return Optional.of(Boolean.toString(value.equals("1")));
        }
        return Optional.of(
                type.isEnum() && value.matches("\\d") && Integer.parseInt(value) < type.getEnumConstants().length
                        ? ((Enum<?>) type.getEnumConstants()[Integer.parseInt(value)]).name()
                        : value);
    }
}
