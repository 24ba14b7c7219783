package dev.lockstep.core.jdbc;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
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
        Iterator<@Nullable Object> remaining = values.iterator();
        return description()
                .replacing(token -> token.kind() == Token.Kind.PARAMETER && remaining.hasNext()
                        ? literal(remaining.next())
                        : token.text());
    }

    public SqlDescription description() {
        return SqlDescription.of(sql);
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
