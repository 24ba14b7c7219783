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
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A copy in memory of a database's rows. It tells how they have changed since, and puts them back. */
public final class Snapshot {
    private static final long MOST_MEGABYTES = 128;

    /** The rows that a table has gained and lost. A row that was updated is in both. */
    public record Difference(Table table, List<List<@Nullable String>> added, List<List<@Nullable String>> removed) {}

    private final TableStore store;
    private final Instant takenAt;
    private final Map<String, List<TableStore.Row>> original;
    private final StatementCache<Footprint> footprints = new StatementCache<>();

    /** Tables that can have changed since they were last read, and whether by a delete. */
    private final Map<String, Boolean> touched = new ConcurrentHashMap<>();

    private final Map<String, TableStore.Change> lastRead = new LinkedHashMap<>();
    private final Set<String> leftAlone = ConcurrentHashMap.newKeySet();
    private volatile boolean distrustful;

    /** The database is too large to copy. */
    public static final class TooLargeException extends DatabaseException {
        private static final long serialVersionUID = 1L;

        TooLargeException(TableStore store, String size, int mostRows) {
            super("the database " + store.name() + " " + size
                    + ". Lockstep copies a database to put it back before each order, up to " + Text.number(mostRows)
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
        if (store.bytes() >> 20 > MOST_MEGABYTES) {
            throw new TooLargeException(store, "takes up " + (store.bytes() >> 20) + " MB", mostRows);
        }
        Map<String, List<TableStore.Row>> rows = store.read(store.tables(), mostRows + 1);
        if (rows.values().stream().mapToInt(List::size).sum() > mostRows) {
            String largest = Collections.max(
                            rows.entrySet(),
                            Comparator.comparing(table -> table.getValue().size()))
                    .getKey();
            throw new TooLargeException(
                    store, "has more than " + Text.number(mostRows) + " rows, many of them in " + largest, mostRows);
        }
        return rows;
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

    public Footprint footprint(String sql) {
        return footprints.get(sql, text -> Footprint.of(SqlDescription.of(text), store));
    }

    /** Any thread can say that a statement is about to be sent. */
    public void touch(Footprint footprint) {
        footprint.tables().forEach(table -> touched.merge(table, footprint.deletes(), Boolean::logicalOr));
    }

    /** From now on every table is read, whatever the statements said. True if that is news. */
    public boolean distrustFootprints() {
        boolean news = !distrustful;
        distrustful = true;
        return news;
    }

    public boolean distrustsFootprints() {
        return distrustful;
    }

    /** These tables are neither compared nor put back from now on. */
    public void leaveAlone(Collection<String> tables) {
        leftAlone.addAll(tables);
    }

    public Set<String> leftAlone() {
        return leftAlone;
    }

    /** How the tables that statements have touched differ from the copy. */
    public List<Difference> differences() throws SQLException {
        return read(distrustful);
    }

    /** The same for all tables, whoever changed them. */
    public List<Difference> allDifferences() throws SQLException {
        return read(true);
    }

    /** The same, for one who will not put the rows back, and so need not keep what was read. */
    public List<Difference> peek() throws SQLException {
        List<Difference> differences = read(true);
        lastRead.clear();
        return differences;
    }

    private List<Difference> read(boolean all) throws SQLException {
        List<Table> tables = store.tables().stream()
                .filter(table -> (all || touched.containsKey(table.name())) && !leftAlone.contains(table.name()))
                .toList();
        Set<String> deletedFrom = new HashSet<>();
        for (Table table : tables) {
            TableStore.Change earlier = lastRead.get(table.name());
            if (Boolean.TRUE.equals(touched.remove(table.name())) || (earlier != null && earlier.deletedFrom())) {
                deletedFrom.add(table.name());
            }
        }
        Map<String, List<TableStore.Row>> present = store.read(tables, Integer.MAX_VALUE);
        tables.forEach(table -> lastRead.put(
                table.name(),
                new TableStore.Change(
                        table, requireNonNull(present.get(table.name())), deletedFrom.contains(table.name()))));
        lastRead.keySet().removeAll(leftAlone);
        return lastRead.values().stream()
                .map(this::difference)
                .filter(difference -> !difference.added.isEmpty() || !difference.removed.isEmpty())
                .toList();
    }

    private Difference difference(TableStore.Change change) {
        List<List<@Nullable String>> before =
                rows(change.table().name()).stream().map(TableStore.Row::values).toList();
        List<List<@Nullable String>> now =
                change.present().stream().map(TableStore.Row::values).toList();
        return before.equals(now)
                ? new Difference(change.table(), List.of(), List.of())
                : new Difference(
                        change.table(), RowDifference.without(now, before), RowDifference.without(before, now));
    }

    /** Puts back the tables that have been touched, or found to differ. */
    public void restore() throws SQLException {
        if (!leftAlone.containsAll(touched.keySet())) {
            read(distrustful);
        }
        if (!lastRead.isEmpty()) {
            List<TableStore.Change> changes = List.copyOf(lastRead.values());
            lastRead.clear();
            store.restore(changes, original);
        }
    }
}
