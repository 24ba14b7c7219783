package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.compare.Value;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A row that a step saw, or that a run left.
 *
 * @param shown as a result shows it
 * @param compared as the verdict compares it: with no versions, and with generated ids marked as such
 */
public record Row(Map<String, @Nullable Object> shown, Map<String, Value> compared) {

    public static Row empty() {
        return new Row(new LinkedHashMap<>(), new LinkedHashMap<>());
    }

    /** A value in both forms. */
    public record Cell(@Nullable Object shown, Value compared) {
        public static Cell of(@Nullable Object value) {
            Object json = Scalars.json(value);
            return new Cell(json, Value.of(json));
        }

        static Cell ofFields(Map<String, Cell> fields) {
            Row row = empty();
            fields.forEach(row::put);
            return row.asCell();
        }

        Cell generatedFor(String table) {
            return new Cell(shown, shown == null ? compared : new Value.NewId(table, new Value.Scalar(shown)));
        }
    }

    public void put(String column, Cell cell) {
        String free = freeName(column);
        shown.put(free, cell.shown);
        compared.put(free, cell.compared);
    }

    public void putVersion(String column, @Nullable Object version) {
        shown.put(freeName(column), Scalars.json(version));
    }

    /** A select list can have one name twice. */
    private String freeName(String column) {
        String name = column;
        for (int n = 2; shown.containsKey(name); n++) {
            name = column + "_" + n;
        }
        return name;
    }

    public void forEachGenerated(BiConsumer<String, Object> action) {
        compared.forEach((column, value) -> {
            if (value instanceof Value.NewId) {
                action.accept(column, requireNonNull(shown.get(column)));
            }
        });
    }

    Cell asCell() {
        return new Cell(shown, new Value.Fields("", compared));
    }
}
