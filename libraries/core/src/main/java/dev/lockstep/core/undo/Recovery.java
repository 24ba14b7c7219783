package dev.lockstep.core.undo;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.text.Text;
import java.nio.file.Files;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Takes back what a race had written when its process was killed. What others have written since stays. */
public final class Recovery {
    /** Reads the data dictionary. */
    public interface Stores {
        TableStore read() throws SQLException;
    }

    private Recovery() {}

    /** The database once no race has anything left in it, and what there is to say about that. */
    public static TableStore run(Stores stores, Consumer<String> notes) throws SQLException {
        TableStore first = stores.read();
        if (!first.hasJournals() && !Files.exists(Reverser.files())) {
            return first;
        }
        try {
            boolean any = first.hasJournals();
            if (any) {
                try (RowWriter writer = first.writer()) {
                    writer.dropTrialKeys();
                    writer.journals().mendTriggers();
                }
            }
            TableStore store = recover(any ? stores.read() : first, any, notes) ? stores.read() : first;
            RowSwap.recover(store, notes);
            return store;
        } catch (SQLException e) {
            throw new DatabaseException(
                    "an earlier race on the database " + first.name()
                            + " did not end, and what it wrote cannot be put back: " + e.getMessage()
                            + "\nThe rows as they were are in the tables " + Journals.PREFIX + "_…, or under "
                            + Reverser.files()
                            + ". Race once with the account of that race. To do without them, drop all triggers, functions and tables of that name.",
                    e);
        }
    }

    private static boolean recover(TableStore store, boolean journals, Consumer<String> notes) throws SQLException {
        List<String> more = new ArrayList<>();
        List<Reversal> done;
        try (RowWriter writer = store.writer()) {
            Reverser reverser = new Reverser(store, writer);
            reverser.journaled.addAll(writer.journals()
                    .adopt(kept -> more.add(
                            "A table has been altered since, so its rows were not put back. The old ones are in " + kept
                                    + ".")));
            for (Table table : Files.exists(Reverser.files()) ? store.tables() : List.<Table>of()) {
                Optional<ComparedTable> copy = reverser.fileOf(table).load();
                if (copy.isPresent() && copy.get().incarnation.equals(writer.incarnation(table))) {
                    reverser.compared.put(table, copy.get());
                } else if (copy.isPresent()) {
                    notes.accept("An earlier race did not end, and " + table.name()
                            + " has been made anew since. Its old rows are in "
                            + copy.get().file.keep(copy.get().rows) + ".");
                    copy.get().file.delete();
                }
            }
            if (!journals && reverser.compared.isEmpty()) {
                return false;
            }
            // The server can still be working on the last statement of that race.
            writer.lock(List.of(), reverser.tables());
            writer.giveUp();
            List<Reversal> found = reverser.read(reverser.tables());
            found.forEach(reversal -> Optional.ofNullable(reverser.compared.get(reversal.table()))
                    .ifPresent(copy -> more.addAll(keep(copy, reversal))));
            done = reverser.reverse(found);
            writer.journals().remove();
            reverser.compared.values().forEach(copy -> copy.file.delete());
        }
        List<String> tables = done.stream()
                .filter(reversal -> !reversal.difference().isEmpty())
                .map(reversal -> reversal.table().name())
                .toList();
        done.stream()
                .filter(reversal -> reversal.others().entangled() > 0)
                .forEach(reversal -> more.add(Text.count(reversal.others().entangled(), "row") + " of "
                        + reversal.table().name() + " stayed as another client has written since."));
        notes.accept("An earlier race on this database did not end. "
                + (tables.isEmpty()
                        ? "It had left no row to put back, and Lockstep cleaned up after it."
                        : "Lockstep put back what it had written to " + Text.list(tables) + ".")
                + more.stream().map(" "::concat).collect(joining()));
        return true;
    }

    /** With no journal it is not certain whose a change is, so neither side is lost. */
    private static List<String> keep(ComparedTable copy, Reversal reversal) {
        List<String> said = new ArrayList<>();
        if (!reversal.difference().added().isEmpty()) {
            said.add("The rows of " + copy.table.name() + " that had to go for that are in "
                    + copy.file.keep(reversal.difference().added()) + ".");
        }
        if (reversal.others().entangled() > 0) {
            said.add("The rows that " + copy.table.name() + " had before it are in " + copy.file.keep(copy.rows) + ".");
        }
        return said;
    }
}
