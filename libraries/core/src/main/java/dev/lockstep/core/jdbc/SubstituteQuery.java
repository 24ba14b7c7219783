package dev.lockstep.core.jdbc;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collection;
import java.util.Set;

/** Runs a prepared query with another text in a statement of its own, so that a pool which caches the original never has that text. */
record SubstituteQuery(PreparedStatement statement) {
    private static final Set<String> OF_RESULT =
            Set.of("getResultSet", "getUpdateCount", "getLargeUpdateCount", "getMoreResults", "cancel");

    static SubstituteQuery of(Statement original, String sql, Collection<SplitBatch.Setter> setters)
            throws SQLException {
        PreparedStatement statement = original.getConnection()
                .prepareStatement(sql, original.getResultSetType(), original.getResultSetConcurrency());
        statement.setMaxRows(original.getMaxRows());
        statement.setQueryTimeout(original.getQueryTimeout());
        for (SplitBatch.Setter setter : setters) {
            Proxies.call(statement, setter.method(), setter.arguments().toArray());
        }
        return new SubstituteQuery(statement);
    }

    /** Whether the method is about the last execution. */
    static boolean answers(String method) {
        return OF_RESULT.contains(method);
    }
}
