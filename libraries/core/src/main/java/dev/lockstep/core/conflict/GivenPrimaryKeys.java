package dev.lockstep.core.conflict;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The primary keys of the rows that every play starts from. Only those rows are told apart: the key of a new row can
 * differ from play to play, and a key that is not spelled as it is stored may still match under a collation.
 */
public final class GivenPrimaryKeys {

    private static final int MOST_KEYS = 100_000;

    private final Map<String, Set<String>> keys = new HashMap<>();

    /** Reads the keys of the tables that can have rows, while the given ones are in place. */
    public GivenPrimaryKeys(Connection connection, SchemaModel schemaModel, Predicate<String> filled)
            throws SQLException {
        for (SchemaModel.Relation table : schemaModel.relations()) {
            if (table.plain()
                    && filled.test(table.name())
                    && !table.key().isEmpty()
                    && table.key().stream().noneMatch(column -> column.type() == SchemaModel.KeyType.OTHER)) {
                String columns =
                        table.key().stream().map(SchemaModel.KeyColumn::quoted).collect(joining(", "));
                keys.put(
                        table.name(),
                        Sql.rows(connection, "select " + columns + " from " + table.quoted() + " limit " + MOST_KEYS)
                                .stream()
                                .map(GivenPrimaryKeys::key)
                                .collect(toSet()));
            }
        }
    }

    static String key(List<String> parts) {
        return String.join("\0", parts);
    }

    boolean has(String table, String key) {
        return keys.getOrDefault(table, Set.of()).contains(key);
    }
}
