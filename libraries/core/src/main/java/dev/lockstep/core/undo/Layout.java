package dev.lockstep.core.undo;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Taking a change back leaves traces in how a table is stored: deleted entries in InnoDB's indexes, which are locked where a gap
 * should be, and on PostgreSQL rows that have moved. To remove them costs as much as the table holds. So that is done only for a table in which
 * a statement could meet them, and every statement can that is not known to be unable.
 */
public final class Layout {
    /** PostgreSQL's dead rows pile up, and in the end change the plans. */
    private static final int MOST_DEAD_ROWS = 200;

    private final Snapshot snapshot;
    private final Reach.Finder reaches;
    private final boolean gaps;
    private final StatementCache<Optional<RowFilter>> filters = new StatementCache<>();
    private final Map<Table, Set<List<@Nullable String>>> givenKeys = new HashMap<>();
    private final Set<Table> sensitive = new HashSet<>();
    private final Set<Table> traced = new LinkedHashSet<>();
    private final Map<Table, Integer> deadRows = new HashMap<>();
    private boolean serializable;
    private int surprises;

    Layout(Snapshot snapshot, Reach.Finder reaches, SchemaModel.Engine engine) {
        this.snapshot = snapshot;
        this.reaches = reaches;
        this.gaps = engine.updatesInPlace();
    }

    /** How often a statement has turned out to be able to meet traces that were there. Its order then has to be played again. */
    public synchronized int surprises() {
        return surprises;
    }

    /** From now on plain reads lock too, or the server tracks them by page. */
    public synchronized void expectSerializable() {
        if (!serializable && !gaps) {
            dependsOn(List.copyOf(traced));
        }
        serializable = true;
    }

    public synchronized void hears(SentStatement statement) {
        SqlDescription sql = statement.description();
        Reach reach = reaches.of(sql);
        if (sensitive.containsAll(reach.held())
                || (gaps
                        && !serializable
                        && reach.written().isEmpty()
                        && sql.locking() == SqlDescription.Locking.NONE)) {
            return;
        }
        Optional<RowFilter> filter = filters.get(sql.text(), text -> RowFilter.of(sql));
        List<Table> targets = Footprint.targets(sql, snapshot.store());
        if (filter.isEmpty()
                || targets.size() != 1
                || targets.get(0).opaque()
                || !Footprint.routines(sql, snapshot.store()).isEmpty()
                || (serializable && !gaps)) {
            dependsOn(reach.held());
            return;
        }
        Table table = targets.get(0);
        Set<String> assigned = sql.clauses().assigned();
        boolean movesKeys = table.uniques().stream().anyMatch(unique -> !Collections.disjoint(unique, assigned));
        if (!passesTraces(statement, filter.get(), table, assigned)) {
            dependsOn(List.of(table));
        }
        if (sql.verb().equals("delete") || sql.verb().equals("replace") || movesKeys) {
            // The server looks for the rows that refer to it.
            dependsOn(reach.held().stream()
                    .filter(other -> Reach.refers(other, table)
                            || (!other.equals(table) && reach.written().contains(other)))
                    .toList());
        }
    }

    private boolean passesTraces(SentStatement statement, RowFilter filter, Table table, Set<String> assigned) {
        SqlDescription sql = statement.description();
        if (sql.verb().equals("insert")) {
            return !gaps || (!sql.mayName("duplicate") && !sql.mayName("ignore"));
        }
        if (!gaps) {
            return filter.ignoresOrder(table);
        }
        boolean assignsKey = table.key().stream()
                .anyMatch(i -> assigned.contains(table.columns().get(i).name().toLowerCase(Locale.ROOT)));
        return !assignsKey
                && filter.key(table, statement.values())
                        .filter(givenKeys(table)::contains)
                        .isPresent();
    }

    private Set<List<@Nullable String>> givenKeys(Table table) {
        return givenKeys.computeIfAbsent(
                table, same -> snapshot.values(table).stream().map(table::keyOf).collect(toSet()));
    }

    /** A write has waited or failed. InnoDB's checks for a duplicate or a parent lock what they meet. */
    public synchronized void stumbled(SqlDescription sql) {
        Reach reach = reaches.of(sql);
        if (gaps
                && (sql.verb().equals("insert")
                        || reach.held().size() > 1
                        || reach.written().stream()
                                .anyMatch(table -> table.uniques().size() > 1))) {
            dependsOn(reach.written().isEmpty() ? Set.of() : reach.held());
        }
    }

    /** Statements go by unseen. */
    synchronized void dependsOnAll() {
        dependsOn(snapshot.store().tables());
    }

    private void dependsOn(Collection<Table> tables) {
        tables.forEach(table -> surprises += sensitive.add(table) && traced.contains(table) ? 1 : 0);
    }

    synchronized void undone(Reversal reversal) {
        Table table = reversal.table();
        if (gaps ? leavesEntries(reversal) : reversal.moved() || (serializable && reversal.hasWork())) {
            traced.add(table);
        }
        if (!gaps && reversal.hasWork()) {
            deadRows.merge(
                    table,
                    1
                            + reversal.written().size()
                            + (sensitive.contains(table) && reversal.moved()
                                    ? snapshot.rows(table.name()).size()
                                    : 0),
                    Integer::sum);
        }
    }

    /** Whether InnoDB's indexes can have entries left of what was taken back. */
    private static boolean leavesEntries(Reversal reversal) {
        Table table = reversal.table();
        boolean unseenRows = reversal.cleared().isEmpty()
                && reversal.moved()
                && reversal.repair().filter(RowWriter.Repair::sameKeys).isEmpty();
        if (unseenRows || table.key().isEmpty()) {
            return unseenRows || reversal.hasWork();
        }
        Set<List<@Nullable String>> entries =
                reversal.restored().stream().map(table::indexedOf).collect(toSet());
        return !entries.containsAll(
                reversal.written().stream().map(table::indexedOf).toList());
    }

    /** At the end the rows get their order back in every table, since a dump shows it. */
    synchronized Optional<String> settle(RowWriter writer, boolean last) throws SQLException {
        List<Table> crowded = deadRows.keySet().stream()
                .filter(table -> deadRows.getOrDefault(table, 0)
                        > MOST_DEAD_ROWS + 4 * snapshot.rows(table.name()).size())
                .toList();
        List<Table> tables = Stream.concat(
                        crowded.stream(), traced.stream().filter(table -> sensitive.contains(table) || (last && !gaps)))
                .distinct()
                .toList();
        if (tables.isEmpty()) {
            return Optional.empty();
        }
        boolean afresh = serializable || !crowded.isEmpty();
        tables.forEach(traced::remove);
        tables.stream().filter(table -> afresh).forEach(deadRows::remove);
        return writer.settle(tables, table -> snapshot.rows(table.name()), afresh);
    }
}
