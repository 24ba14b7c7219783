package dev.lockstep.core.snapshot;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import dev.lockstep.core.text.Text;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A copy in memory of a database's rows. It tells how they have changed since. */
public final class Snapshot {
    private static final long MOST_MEGABYTES = 128;

    /** The rows that a table has gained and lost. A row that was updated is in both. */
    public record Difference(Table table, List<List<@Nullable String>> added, List<List<@Nullable String>> removed) {
        public static Difference between(
                Table table, List<List<@Nullable String>> before, List<List<@Nullable String>> now) {
            return before.equals(now)
                    ? new Difference(table, List.of(), List.of())
                    : new Difference(table, RowDifference.without(now, before), RowDifference.without(before, now));
        }

        public boolean isEmpty() {
            return added.isEmpty() && removed.isEmpty();
        }
    }

    private final TableStore store;
    private final Instant takenAt;
    private final Map<String, List<TableStore.Row>> original;
    private final StatementCache<Footprint> footprints = new StatementCache<>();

    /** The database is too large to copy. */
    public static final class TooLargeException extends DatabaseException {
        private static final long serialVersionUID = 1L;

        TooLargeException(TableStore store, String size, int mostRows) {
            super("the database " + store.name() + " " + size
                    + ". Lockstep copies a database to see what changes in it, up to " + Text.number(mostRows)
                    + " rows and " + MOST_MEGABYTES
                    + " MB. Race on a test database with only the rows that the calls need.");
        }
    }

    /** Copies the rows. */
    public Snapshot(TableStore store, int mostRows) throws SQLException {
        this(store, Instant.now(), copy(store, mostRows));
    }

    private Snapshot(TableStore store, Instant takenAt, Map<String, List<TableStore.Row>> original) {
        this.store = store;
        this.takenAt = takenAt;
        this.original = original;
    }

    private static Map<String, List<TableStore.Row>> copy(TableStore store, int mostRows) throws SQLException {
        Map<String, TableStore.Size> sizes = store.measure(mostRows + 1);
        if (sizes.values().stream().mapToLong(TableStore.Size::rows).sum() > mostRows) {
            throw new TooLargeException(
                    store,
                    "has more than " + Text.number(mostRows) + " rows, many of them in "
                            + largest(sizes, TableStore.Size::rows),
                    mostRows);
        }
        long megabytes =
                sizes.values().stream().mapToLong(TableStore.Size::bytes).sum() >> 20;
        if (megabytes >= MOST_MEGABYTES) {
            throw new TooLargeException(
                    store,
                    "holds " + Text.number(megabytes) + " MB as text, much of it in "
                            + largest(sizes, TableStore.Size::bytes),
                    mostRows);
        }
        return store.read(store.tables());
    }

    private static String largest(Map<String, TableStore.Size> sizes, Function<TableStore.Size, Long> by) {
        return Collections.max(sizes.entrySet(), Comparator.comparing(table -> by.apply(table.getValue())))
                .getKey();
    }

    /** The same rows, for another database with the same tables. */
    public Snapshot in(TableStore other) {
        return new Snapshot(other, takenAt, original);
    }

    public int size() {
        return original.values().stream().mapToInt(List::size).sum();
    }

    public TableStore store() {
        return store;
    }

    public Instant takenAt() {
        return takenAt;
    }

    public List<TableStore.Row> rows(String table) {
        return requireNonNull(original.get(table));
    }

    public List<List<@Nullable String>> values(Table table) {
        return rows(table.name()).stream().map(TableStore.Row::values).toList();
    }

    public Footprint footprint(String sql) {
        return footprints.get(sql, text -> Footprint.of(SqlDescription.of(text), store));
    }

    /** How all tables differ from the copy. */
    public List<Difference> differences() throws SQLException {
        return differences(store, store.tables(), this::values);
    }

    /** Those of some tables that are not empty. It holds no second copy meanwhile. */
    public static List<Difference> differences(
            TableStore store, List<Table> tables, Function<Table, List<List<@Nullable String>>> before)
            throws SQLException {
        Map<String, Map<List<@Nullable String>, Integer>> unseen = new HashMap<>();
        Map<String, List<TableStore.Row>> added = new HashMap<>();
        for (Table table : tables) {
            Map<List<@Nullable String>, Integer> counts = new LinkedHashMap<>();
            before.apply(table).forEach(row -> counts.merge(row, 1, Integer::sum));
            unseen.put(table.name(), counts);
            added.put(table.name(), new ArrayList<>());
        }
        store.scan(tables, (table, row) -> {
            if (requireNonNull(unseen.get(table.name())).merge(row.values(), -1, Integer::sum) < 0) {
                requireNonNull(added.get(table.name())).add(row);
            }
        });
        return tables.stream()
                .map(table -> new Difference(
                        table,
                        requireNonNull(added.get(table.name())).stream()
                                .sorted(Comparator.comparingLong(TableStore.Row::position))
                                .map(TableStore.Row::values)
                                .toList(),
                        requireNonNull(unseen.get(table.name())).entrySet().stream()
                                .flatMap(row -> Collections.nCopies(Math.max(0, row.getValue()), row.getKey()).stream())
                                .toList()))
                .filter(difference -> !difference.isEmpty())
                .toList();
    }

    /** Puts all rows back, in a schema of Lockstep's own. */
    public void refill() throws SQLException {
        Map<String, List<TableStore.Row>> present = store.read(store.tables());
        store.refill(
                store.tables().stream()
                        .map(table -> new TableStore.Change(table, requireNonNull(present.get(table.name()))))
                        .toList(),
                original);
    }
}
