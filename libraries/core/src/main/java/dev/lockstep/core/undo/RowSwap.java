package dev.lockstep.core.undo;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.text.Text;
import dev.lockstep.home.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives a user's database the rows that it had at an earlier time, for the length of a race. Each way is one transaction. The rows
 * that make room wait in files, from which the next race puts them back after a kill. What another client writes meanwhile stays.
 */
public final class RowSwap {
    private interface Filling {
        List<List<@Nullable String>> of(Table table, List<List<@Nullable String>> present);
    }

    private final TableStore store;
    private final RowWriter writer;
    private final Path ofOwn;
    private final Path ofPast;

    private RowSwap(TableStore store, RowWriter writer) throws SQLException {
        this.store = store;
        this.writer = writer;
        String database = Secrets.fingerprint(writer.identity());
        this.ofOwn = Reverser.files().resolve(database + "-own");
        this.ofPast = Reverser.files().resolve(database + "-past");
    }

    /**
     * Gives what swaps the rows back.
     *
     * @throws DatabaseException with nothing changed, if a table could not be put back
     */
    public static Scope begin(TableStore store, PastRows past, Consumer<String> notes) throws SQLException {
        List<Table> tables = Snapshot.differences(store, past.tablesIn(store), past::values).stream()
                .map(Snapshot.Difference::table)
                .toList();
        if (tables.isEmpty()) {
            return Scope.NONE;
        }
        try (RowWriter writer = store.writer()) {
            new RowSwap(store, writer).swapIn(tables, past);
        }
        return () -> {
            try (RowWriter writer = store.writer()) {
                var unused = new RowSwap(store, writer).swapBack(false, notes);
            }
        };
    }

    /** After a kill, when the race's own writes have been taken back. */
    static void recover(TableStore store, Consumer<String> notes) throws SQLException {
        if (Files.exists(Reverser.files())) {
            try (RowWriter writer = store.writer()) {
                List<String> tables = new RowSwap(store, writer).swapBack(true, notes);
                if (!tables.isEmpty()) {
                    notes.accept("An earlier scan on this database did not end. Lockstep put back the rows of "
                            + Text.list(tables) + ".");
                }
            }
        }
    }

    private void swapIn(List<Table> tables, PastRows past) throws SQLException {
        Map<Table, String> incarnations = new HashMap<>();
        for (Table table : tables) {
            Optional<String> objection = writer.objectionTo(table);
            objection = objection.isPresent() ? objection : writer.rehearse(table);
            if (objection.isPresent()) {
                throw new DatabaseException("Lockstep would have to exchange the rows of " + table.name()
                        + ", and could not put them back: " + objection.get()
                        + ". On a throwaway server it need not: set lockstep.database.");
            }
            incarnations.put(table, writer.incarnation(table));
        }
        var unused = rewrite(tables, (table, present) -> {
            save(ofPast, table, past.values(table), "");
            save(ofOwn, table, present, requireNonNull(incarnations.get(table)));
            return past.values(table);
        });
    }

    private static void save(Path directory, Table table, List<List<@Nullable String>> rows, String incarnation) {
        RescueFile file = new RescueFile(directory, table);
        file.saveRows(rows);
        file.save(Allowance.NONE, incarnation);
    }

    private List<String> swapBack(boolean afterKill, Consumer<String> notes) throws SQLException {
        if (!Files.exists(ofOwn)) {
            return List.of();
        }
        Map<Table, ComparedTable> saved = new LinkedHashMap<>();
        Set<Table> rebuilt = new HashSet<>();
        for (Table table : store.tables()) {
            ComparedTable own = new RescueFile(ofOwn, table).load().orElse(null);
            if (own != null) {
                saved.put(table, own);
                if (afterKill && !own.incarnation.equals(writer.incarnation(table))) {
                    rebuilt.add(table);
                }
            }
        }
        List<String> changed = saved.isEmpty()
                ? List.of()
                : rewrite(
                        List.copyOf(saved.keySet()),
                        (table, present) ->
                                merge(requireNonNull(saved.get(table)), present, rebuilt.contains(table), notes));
        for (Table table : saved.keySet()) {
            new RescueFile(ofOwn, table).delete();
            new RescueFile(ofPast, table).delete();
        }
        keepTheRest(notes);
        return changed;
    }

    /** The table's own rows, with what another client has made of it since. One that was made anew is left as it is. */
    private List<List<@Nullable String>> merge(
            ComparedTable own, List<List<@Nullable String>> present, boolean rebuilt, Consumer<String> notes) {
        Table table = own.table;
        List<List<@Nullable String>> past =
                new RescueFile(ofPast, table).load().map(copy -> copy.rows).orElse(present);
        if (Snapshot.Difference.between(table, own.rows, present).isEmpty()
                || Snapshot.Difference.between(table, past, present).isEmpty()) {
            return own.rows;
        }
        Snapshot.Difference swapped = Snapshot.Difference.between(table, own.rows, past);
        List<List<@Nullable String>> rows =
                new ArrayList<>(rebuilt ? present : RowDifference.without(present, swapped.added()));
        Set<List<@Nullable String>> taken = rows.stream().map(table::keyOf).collect(toSet());
        List<List<@Nullable String>> displaced = new ArrayList<>();
        for (List<@Nullable String> row : swapped.removed()) {
            (rebuilt || (!table.key().isEmpty() && taken.contains(table.keyOf(row))) ? displaced : rows).add(row);
        }
        if (!displaced.isEmpty()) {
            notes.accept("Somebody has written to " + table.name()
                    + " while a scan had exchanged its rows, and that stays. The " + Text.count(displaced.size(), "row")
                    + " that could not come back can be read in " + own.file.keep(displaced) + ".");
        }
        return rows;
    }

    /** The files of tables that have been dropped or altered, under a name that no race reads. */
    private void keepTheRest(Consumer<String> notes) {
        if (Files.exists(ofOwn)) {
            Path kept = ofOwn.resolveSibling("kept-" + Secrets.randomHex(4));
            try {
                Files.move(ofOwn, kept);
            } catch (IOException e) {
                throw new DatabaseException("cannot rename " + ofOwn + ": " + e);
            }
            notes.accept("A table has been altered since a scan exchanged its rows. The old ones are in " + kept + ".");
        }
    }

    /** While nobody else can write to them. Gives the names of those that it changed. */
    private List<String> rewrite(List<Table> tables, Filling filling) throws SQLException {
        List<RowWriter.Repair> repairs = new ArrayList<>();
        writer.lock(List.of(), tables);
        try {
            Map<String, List<TableStore.Row>> rows = store.read(tables);
            for (Table table : tables) {
                List<List<@Nullable String>> present = requireNonNull(rows.get(table.name())).stream()
                        .map(TableStore.Row::values)
                        .toList();
                List<List<@Nullable String>> wanted = filling.of(table, present);
                Snapshot.Difference change = Snapshot.Difference.between(table, present, wanted);
                if (!change.isEmpty()) {
                    repairs.add(new RowWriter.Repair(
                            table,
                            new RowWriter.Images.Literal(change.removed()),
                            new RowWriter.Images.Literal(writer.replacesWhole(table) ? wanted : change.added()),
                            Reversal.sameKeys(table, change.removed(), change.added())));
                }
            }
        } catch (SQLException | RuntimeException e) {
            writer.giveUp();
            throw e;
        }
        writer.repair(repairs, List.of());
        return repairs.stream().map(repair -> repair.table().name()).toList();
    }
}
