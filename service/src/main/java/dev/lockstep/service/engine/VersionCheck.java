package dev.lockstep.service.engine;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.sql.SqlDescription;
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
    private static final Pattern CHECK = Pattern.compile("(\\S+)=('[^']*'|-?\\d+)");

    /** Reads the row in the statement's own transaction, just before the statement. Null if it checks no version. */
    static @Nullable VersionCheck before(String statement, Connection connection) {
        SqlDescription sql = SqlDescription.of(statement);
        List<String> conditions = sql.clauses().conditions();
        Matcher check = CHECK.matcher(conditions.size() < 2 ? "" : conditions.get(conditions.size() - 1));
        if (!sql.verb().matches("update|delete") || !check.matches()) {
            return null;
        }
        String table = sql.clauses().tables().get(0).written();
        try {
            List<List<String>> rows = Sql.rows(
                    connection,
                    "select " + check.group(1) + ", case when " + check.group(1) + " = " + check.group(2)
                            + " then 1 end from " + table + " where "
                            + String.join(" and ", conditions.subList(0, conditions.size() - 1)));
            return !rows.isEmpty() && rows.get(0).get(1).equals("1")
                    ? null
                    : new VersionCheck(
                            table,
                            check.group(1),
                            check.group(2).replace("'", ""),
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
