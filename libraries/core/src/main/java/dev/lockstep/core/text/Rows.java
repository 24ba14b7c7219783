package dev.lockstep.core.text;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Rows and values as sentences and timelines show them. */
public final class Rows {
    private static final int MOST_ROWS = 10;
    private static final int LONGEST_VALUE = 200;

    private Rows() {}

    public static String value(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return "{" + row(map) + "}";
        }
        if (value instanceof List<?> list) {
            return list.stream().map(Rows::value).collect(joining(", ", "[", "]"));
        }
        if (value instanceof String text) {
            String shown = text.codePointCount(0, text.length()) > LONGEST_VALUE
                    ? text.substring(0, text.offsetByCodePoints(0, LONGEST_VALUE)) + "…"
                    : text;
            return "'" + shown + "'";
        }
        return value instanceof BigDecimal decimal ? decimal.toPlainString() : String.valueOf(value);
    }

    public static String row(Map<?, ?> row) {
        return row.entrySet().stream()
                .map(column -> column.getKey() + " " + value(column.getValue()))
                .collect(joining(", "));
    }

    /** One line for each of the first rows. */
    public static List<String> lines(List<? extends Map<?, ?>> rows) {
        List<String> lines =
                new ArrayList<>(rows.stream().limit(MOST_ROWS).map(Rows::row).toList());
        if (rows.size() > MOST_ROWS) {
            lines.add("and " + (rows.size() - MOST_ROWS) + " more");
        }
        return rows.isEmpty() ? List.of("no rows") : lines;
    }

    public static String rows(List<? extends Map<?, ?>> rows) {
        return String.join("; ", lines(rows));
    }
}
