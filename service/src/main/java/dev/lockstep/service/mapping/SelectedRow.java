package dev.lockstep.service.mapping;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The first row of a native select, as {@code as} names it. */
public record SelectedRow(Map<String, @Nullable Object> columns) {
    /** Servers differ in the case that they give a name. */
    @Nullable
    Object get(String column) {
        return columns.get(columns.keySet().stream()
                .filter(column::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> new InputException(Spelling.unknown("column", column, columns.keySet()))));
    }

    /** A row of one column stands for that column's value. */
    static @Nullable Object orItsValue(AttributePath path, @Nullable Object value) {
        if (!(value instanceof SelectedRow row)) {
            return value;
        }
        if (row.columns.size() != 1) {
            throw new InputException(path + " is a row: name one of its columns, as in " + path + "."
                    + row.columns.keySet().stream().findFirst().orElse("id"));
        }
        return row.columns.values().iterator().next();
    }
}
