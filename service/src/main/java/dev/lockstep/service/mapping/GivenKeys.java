package dev.lockstep.service.mapping;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The keys that each table had before the first step. Any other value of a generated key came about during the run. */
public final class GivenKeys {
    private final Map<String, Set<String>> byTable = new HashMap<>();

    public void add(String table, @Nullable Object key) {
        byTable.computeIfAbsent(Entities.plain(table), name -> new HashSet<>()).add(String.valueOf(Scalars.json(key)));
    }

    /** The cell for a value of a table's generated key, or of a column that refers to it. */
    public Row.Cell cell(String table, @Nullable Object key) {
        Row.Cell cell = Row.Cell.of(key);
        boolean given = byTable.getOrDefault(Entities.plain(table), Set.of()).contains(String.valueOf(cell.shown()));
        return given ? cell : cell.generatedFor(Entities.plain(table));
    }
}
