package dev.lockstep.core.database;

import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;

/**
 * What the server does besides a statement itself: routines, triggers, views and cascades, each as the SQL that it runs or that
 * stands for it.
 *
 * @param schema where its names with no qualifier belong; nothing for the session's own
 * @param sql empty if the account may not see it
 */
public record ServerCode(When when, WriteTargets.Name name, String schema, String sql) {
    public enum When {
        CALLED,
        WRITTEN,
        DELETED_FROM
    }

    /** From rows of these five: when, the schema and the name, the schema of the code, and the code. */
    public static List<ServerCode> read(Connection connection, String query) throws SQLException {
        return Sql.rows(connection, query).stream()
                .map(row -> new ServerCode(
                        When.valueOf(row.get(0)),
                        new WriteTargets.Name(lower(row.get(1)), lower(row.get(2))),
                        lower(row.get(3)),
                        row.get(4)))
                .toList();
    }

    private static String lower(String name) {
        return name.toLowerCase(Locale.ROOT);
    }
}
