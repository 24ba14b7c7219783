package dev.lockstep.core.database;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A table of an application's database.
 *
 * @param name as a report shows it
 * @param quoted qualified and quoted, for SQL
 * @param columns those that can be written; a generated one follows from them
 * @param cascadesTo the tables whose rows the server can change when rows of this one change
 * @param opaque whether writing to it can write anywhere, as through a trigger
 * @param key the places among the columns of those that tell its rows apart; empty if none do
 * @param uniques the lower-case column names of each unique index
 */
public record Table(
        String name,
        String quoted,
        List<Column> columns,
        Set<String> cascadesTo,
        boolean opaque,
        List<Integer> key,
        List<Set<String>> uniques) {
    /** How a column's values are read as text, and written back. */
    public enum Type {
        TEXT,
        /** A date and time with no fraction. */
        WHOLE_SECONDS,
        NUMBER,
        /** Its usual text has too few digits to bring it back. */
        FLOAT,
        BINARY,
        /** PostgreSQL's {@code oid}. It is read as the number, a space, and the content. */
        LARGE_OBJECT
    }

    /** What a column's indexes make of it, strongest last. */
    public enum Role {
        PLAIN,
        INDEXED,
        /** Unique, alone or with others, or filled by a counter. */
        KEY,
        PRIMARY_KEY
    }

    /** A column of a table, by their names. */
    public record Reference(String table, String column) {}

    /**
     * A column.
     *
     * @param counted whether the server fills it from a counter
     * @param referent what its foreign key refers to
     */
    public record Column(
            String name,
            String quoted,
            Type type,
            Role role,
            boolean counted,
            @Nullable Reference referent) {}

    /** By its name alone, which is quick and enough. */
    @Override
    public int hashCode() {
        return name.hashCode();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Table table && quoted.equals(table.quoted) && name.equals(table.name);
    }

    /** Without its schema, and in lower case. */
    public String bareName() {
        return name.substring(name.indexOf('.') + 1).toLowerCase(Locale.ROOT);
    }

    public Optional<Column> column(String wanted) {
        return columns.stream().filter(column -> column.name.equals(wanted)).findFirst();
    }

    public String columnList() {
        return columns.stream().map(Column::quoted).collect(joining(", ", " (", ")"));
    }

    /** What a row holds in the columns of the key. */
    public List<@Nullable String> keyOf(List<@Nullable String> row) {
        return key.stream().<@Nullable String>map(row::get).toList();
    }

    /** What a row holds in the columns that are in an index. */
    public List<@Nullable String> indexedOf(List<@Nullable String> row) {
        return IntStream.range(0, columns.size())
                .filter(i -> columns.get(i).role != Role.PLAIN)
                .<@Nullable String>mapToObj(row::get)
                .toList();
    }
}
