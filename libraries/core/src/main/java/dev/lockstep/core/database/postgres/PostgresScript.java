package dev.lockstep.core.database.postgres;

import dev.lockstep.core.database.RowScript;
import dev.lockstep.core.database.Table;
import java.util.Optional;

final class PostgresScript implements RowScript {
    @Override
    public String name(Table table) {
        return table.quoted().replaceFirst("^public\\.", "");
    }

    @Override
    public String literal(Table.Column column, String text) {
        if (column.type() == Table.Type.LARGE_OBJECT) {
            return "lo_from_bytea(0, decode(" + quoted(text.substring(text.indexOf(' ') + 1)) + ", 'escape'))";
        }
        return column.type() == Table.Type.NUMBER && text.matches("-?[\\d.]+") ? text : quoted(text);
    }

    private static String quoted(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    @Override
    public String overriding(Table table) {
        return table.columns().stream().anyMatch(Table.Column::counted) ? " overriding system value" : "";
    }

    @Override
    public Optional<String> skipIdsTo(long id) {
        return Optional.of(("select setval(format('%I.%I', schemaname, sequencename), ID) from pg_sequences"
                        + " where increment_by > 0 and ID between coalesce(last_value + 1, start_value) and max_value / 2")
                .replace("ID", String.valueOf(id)));
    }
}
