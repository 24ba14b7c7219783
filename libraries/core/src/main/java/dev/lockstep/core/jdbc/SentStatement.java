package dev.lockstep.core.jdbc;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement as it went to the driver. Its values are only put into the text for those who want to read it. */
public record SentStatement(String sql, List<@Nullable Object> values) {
    /** The statement with each {@code ?} replaced by its value. */
    public String text() {
        StringBuilder text = new StringBuilder();
        Iterator<@Nullable Object> remaining = values.iterator();
        char quote = 0;
        for (int i = 0; i < sql.length(); i++) {
            char c = sql.charAt(i);
            if (quote == 0 && c == '?' && remaining.hasNext()) {
                text.append(literal(remaining.next()));
                continue;
            }
            if (c == quote) {
                quote = 0;
            } else if (quote == 0 && (c == '\'' || c == '"' || c == '`')) {
                quote = c;
            }
            text.append(c);
        }
        return text.toString();
    }

    private static String literal(@Nullable Object value) {
        if (value == null || value instanceof Number || value instanceof Boolean) {
            return value instanceof BigDecimal decimal ? decimal.toPlainString() : String.valueOf(value);
        }
        if (value instanceof byte[] bytes) {
            return "x'" + HexFormat.of().formatHex(bytes) + "'";
        }
        // Hibernate binds timestamps in UTC; Timestamp.toString would show the JVM's zone.
        String text = value instanceof Timestamp timestamp
                ? timestamp.toInstant().toString().replace('T', ' ').replace("Z", "")
                : value.toString();
        return "'" + text.replace("'", "''") + "'";
    }
}
