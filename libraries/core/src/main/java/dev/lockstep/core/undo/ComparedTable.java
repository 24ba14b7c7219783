package dev.lockstep.core.undo;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Snapshot;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table that can have no journal. What has changed in it is found by comparing it with its copy, and is taken for the race's
 * as far as the race's statements can account for it. The copy waits in a file, for the case of a kill.
 */
final class ComparedTable {
    final Table table;
    final List<List<@Nullable String>> rows;
    final RescueFile file;

    /** Which table of this name it is. */
    volatile String incarnation;

    private Allowance allowance;
    private Allowance underWay = Allowance.NONE;
    private boolean saved;

    ComparedTable(
            Table table, List<List<@Nullable String>> rows, RescueFile file, Allowance allowance, String incarnation) {
        this.incarnation = incarnation;
        this.table = table;
        this.rows = rows;
        this.file = file;
        this.allowance = allowance;
    }

    /** Before a statement, which could commit any number of rows and never say so. */
    synchronized void expect(Allowance most) {
        if (!saved) {
            file.saveRows(rows);
            saved = true;
        }
        underWay = underWay.plus(most);
        file.save(allowance.plus(underWay), incarnation);
    }

    synchronized void account(Allowance most, Allowance used) {
        underWay = underWay.plus(new Allowance(-most.added(), -most.deleted(), -most.changed()));
        allowance = allowance.plus(used);
        file.save(allowance.plus(underWay), incarnation);
    }

    synchronized void putBack() {
        allowance = Allowance.NONE;
        if (saved) {
            file.save(underWay, incarnation);
        }
    }

    /** Where there are more new, missing or changed rows than the race can account for, all of that kind stay. */
    synchronized Reversal reversal(TableStore store, boolean whole) throws SQLException {
        Snapshot.Difference found = Snapshot.differences(store, List.of(table), same -> rows).stream()
                .findFirst()
                .orElse(new Snapshot.Difference(table, List.of(), List.of()));
        Map<Boolean, List<List<@Nullable String>>> added = split(found.added(), found.removed());
        Map<Boolean, List<List<@Nullable String>>> removed = split(found.removed(), found.added());
        Allowance most = allowance.plus(underWay);
        List<List<@Nullable String>> remove = new ArrayList<>();
        List<List<@Nullable String>> put = new ArrayList<>();
        long entangled = take(added.get(false), most.added(), remove)
                + take(removed.get(false), most.deleted(), put)
                + take(added.get(true), most.changedAtMost(), remove);
        take(removed.get(true), most.changedAtMost(), put);
        boolean others = remove.size() < found.added().size()
                || put.size() < found.removed().size();
        boolean moved = most.deleted() + most.changed() > 0;
        List<List<@Nullable String>> inserted = !whole
                ? put
                : Stream.concat(
                                RowDifference.without(rows, RowDifference.without(found.removed(), put)).stream(),
                                RowDifference.without(found.added(), remove).stream())
                        .toList();
        return new Reversal(
                new Snapshot.Difference(table, remove, put),
                Optional.of(new RowWriter.Repair(
                                table,
                                new RowWriter.Images.Literal(remove),
                                new RowWriter.Images.Literal(inserted),
                                Reversal.sameKeys(table, remove, put)))
                        .filter(repair -> !remove.isEmpty() || !put.isEmpty() || (whole && moved && !others)),
                Optional.empty(),
                remove,
                put,
                moved,
                new Reversal.Others(others, Set.of(), (int) entangled));
    }

    /** By whether a row's key is among those of the others. */
    private Map<Boolean, List<List<@Nullable String>>> split(
            List<List<@Nullable String>> some, List<List<@Nullable String>> others) {
        Set<List<@Nullable String>> keys = table.key().isEmpty()
                ? Set.of()
                : others.stream().map(table::keyOf).collect(toSet());
        return some.stream().collect(Collectors.partitioningBy(row -> keys.contains(table.keyOf(row))));
    }

    /** Gives how many of the race's may be among those that stay. */
    private static long take(
            @Nullable List<List<@Nullable String>> found, long allowed, List<List<@Nullable String>> taken) {
        if (requireNonNull(found).size() > allowed) {
            return allowed;
        }
        taken.addAll(found);
        return 0;
    }

    /** Statements go by unseen. */
    void allowAnything() {
        expect(Allowance.ALL);
        account(Allowance.ALL, Allowance.ALL);
    }
}
