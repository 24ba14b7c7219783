package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A version that Hibernate's UPDATE or DELETE asks for, beside the one that the row has at that moment.
 *
 * @param stored null if there is no such row
 */
record VersionCheck(
        String table,
        String column,
        String expected,
        @Nullable String stored) {
    private static final Pattern CHECK =
            Pattern.compile("(?s)(?:update (\\S+) set .*|delete from (\\S+)) where (.+) and (\\S+)=('[^']*'|-?\\d+)");

    /** Reads the row in the statement's own transaction, just before the statement. Null if it checks no version. */
    static @Nullable VersionCheck before(String statement, Connection connection) {
        Matcher check = CHECK.matcher(statement);
        if (!check.matches()) {
            return null;
        }
        String table = requireNonNullElse(check.group(1), requireNonNullElse(check.group(2), ""));
        try {
            List<List<String>> rows = Sql.rows(
                    connection,
                    "select " + check.group(4) + ", case when " + check.group(4) + " = " + check.group(5)
                            + " then 1 end from " + table + " where " + check.group(3));
            return !rows.isEmpty() && rows.get(0).get(1).equals("1")
                    ? null
                    : new VersionCheck(
                            table,
                            check.group(4),
                            check.group(5).replace("'", ""),
                            rows.isEmpty() ? null : rows.get(0).get(0));
        } catch (SQLException unreadable) {
            return null;
        }
    }

    String inWords() {
        String words = "Hibernate expected " + column + " " + expected + " in " + table;
        if (stored == null) {
            return words + ", and there is no such row.";
        }
        int digits = digits(stored);
        boolean cut = stored.contains(":") && digits < digits(expected);
        return words + ", and the row has " + stored + "."
                + (cut
                        ? " The column keeps fewer digits of a second than Hibernate writes: state them with @Column(secondPrecision = …), or use an integer version."
                        : "");
    }

    private static int digits(String time) {
        return time.contains(".")
                ? time.replaceFirst(".*\\.(\\d*?)0*(\\D.*)?$", "$1").length()
                : 0;
    }
}
