package dev.lockstep.core.database;

import static java.util.stream.Collectors.joining;

import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts rows into SQL that a person can read, and can run on another database with the same tables. */
public interface RowScript {
    String name(Table table);

    /** For a value as a {@link TableStore} reads it. */
    String literal(Table.Column column, String text);

    /** What an insert needs before its values to give a counted column one of its own. */
    default String overriding(Table table) {
        return "";
    }

    /** A statement after which no sequence gives an id up to this one. None goes back. Empty if there is nothing to move. */
    Optional<String> skipIdsTo(long id) throws SQLException;

    default String insert(Table table, List<@Nullable String> row) {
        return "insert into " + name(table) + table.columnList() + overriding(table)
                + IntStream.range(0, row.size())
                        .mapToObj(i -> value(table, row, i))
                        .collect(joining(", ", " values (", ")"));
    }

    default String delete(Table table, List<@Nullable String> row) {
        return "delete from " + name(table) + where(table, row);
    }

    /** For two rows with one key. */
    default String update(Table table, List<@Nullable String> from, List<@Nullable String> to) {
        return IntStream.range(0, to.size())
                .filter(i -> !Objects.equals(from.get(i), to.get(i)))
                .mapToObj(i -> table.columns().get(i).quoted() + " = " + value(table, to, i))
                .collect(joining(", ", "update " + name(table) + " set ", where(table, from)));
    }

    private String where(Table table, List<@Nullable String> row) {
        return IntStream.range(0, row.size())
                .filter(i -> table.key().isEmpty() || table.key().contains(i))
                .mapToObj(i -> table.columns().get(i).quoted()
                        + (row.get(i) == null ? " is null" : " = " + value(table, row, i)))
                .collect(joining(" and ", " where ", ""));
    }

    private String value(Table table, List<@Nullable String> row, int column) {
        String text = row.get(column);
        return text == null ? "null" : literal(table.columns().get(column), text);
    }
}
