package dev.lockstep.core.database;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Lockstep's own statements to a server. */
public final class Sql {
    private Sql() {}

    public static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** For SQL with users' text in it, where the driver must not take braces for its own escapes. */
    public static void verbatim(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute(sql);
        }
    }

    /** Every row of a query as text, with the empty string for NULL. */
    public static List<List<String>> rows(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            List<List<String>> rows = new ArrayList<>();
            int columns = result.getMetaData().getColumnCount();
            while (result.next()) {
                List<String> row = new ArrayList<>();
                for (int column = 1; column <= columns; column++) {
                    row.add(requireNonNullElse(result.getString(column), ""));
                }
                rows.add(row);
            }
            return rows;
        }
    }

    public static List<String> row(Connection connection, String sql) throws SQLException {
        return rows(connection, sql).get(0);
    }

    /** Two columns as keys and values. */
    public static Map<String, String> pairs(Connection connection, String sql) throws SQLException {
        Map<String, String> pairs = new HashMap<>();
        rows(connection, sql).forEach(row -> pairs.put(row.get(0), row.get(1)));
        return pairs;
    }

    /** Two columns of numbers, as the second ones that go with each first. */
    public static Map<Long, Set<Long>> edges(Connection connection, String sql) throws SQLException {
        Map<Long, Set<Long>> edges = new HashMap<>();
        for (List<String> edge : rows(connection, sql)) {
            edges.computeIfAbsent(Long.valueOf(edge.get(0)), from -> new HashSet<>())
                    .add(Long.valueOf(edge.get(1)));
        }
        return edges;
    }

    public static String list(Collection<Long> numbers) {
        return numbers.stream().map(String::valueOf).collect(joining(","));
    }

    public static void discard(@Nullable Connection connection) {
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (SQLException alreadyBroken) {
            // Either way it is gone.
        }
    }
}
