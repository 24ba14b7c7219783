package dev.lockstep.result;

import dev.lockstep.core.text.Rows;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Rows and values as sentences and timelines show them. */
public final class RowText {
    private RowText() {}

    public static String value(@Nullable Object value) {
        return Rows.value(value);
    }

    public static String row(Map<?, ?> row) {
        return Rows.row(row);
    }

    /** One line for each of the first rows. */
    public static List<String> lines(List<? extends Map<?, ?>> rows) {
        return Rows.lines(rows);
    }

    public static String rows(List<? extends Map<?, ?>> rows) {
        return Rows.rows(rows);
    }
}
