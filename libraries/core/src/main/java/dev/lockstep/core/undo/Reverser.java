package dev.lockstep.core.undo;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.home.Home;
import dev.lockstep.home.Secrets;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads what the race has done to some tables, and takes it back, while other clients can be writing. */
final class Reverser {
    private static final int MOST_TRIES = 5;

    final Set<Table> journaled = new LinkedHashSet<>();
    final Map<Table, ComparedTable> compared = new ConcurrentHashMap<>();

    private final TableStore store;
    private final RowWriter writer;
    private @Nullable Path directory;

    Reverser(TableStore store, RowWriter writer) {
        this.store = store;
        this.writer = writer;
    }

    /** Where this machine keeps the rows of tables that have no journal. */
    static Path files() {
        return Home.fromEnvironment().data().resolve("undo");
    }

    RescueFile fileOf(Table table) throws SQLException {
        directory = directory == null ? files().resolve(Secrets.fingerprint(writer.identity())) : directory;
        return new RescueFile(directory, table);
    }

    /** By a journal if it can, and else by comparing with these rows. Gives why neither will do. */
    Optional<String> watch(Table table, List<List<@Nullable String>> rows) throws SQLException {
        Optional<String> objection = writer.objectionTo(table);
        if (objection.isPresent()) {
            return objection;
        }
        // Where a cascade fires no trigger, a journal learns of it from the parent's.
        boolean followsParents = writer.journals().inOrder();
        if (!(followsParents
                        && compared.keySet().stream()
                                .anyMatch(parent -> parent.cascadesTo().contains(table.name())))
                && writer.journals().start(table)) {
            journaled.add(table);
            return Optional.empty();
        }
        objection = followsParents
                        && journaled.stream()
                                .anyMatch(child -> table.cascadesTo().contains(child.name()))
                ? Optional.of("its cascades could not be followed")
                : writer.rehearse(table);
        if (objection.isEmpty()) {
            compared.put(
                    table, new ComparedTable(table, rows, fileOf(table), Allowance.NONE, writer.incarnation(table)));
        }
        return objection.map(
                why -> why
                        + ". It could if it might keep a journal of the table: that takes the rights to create tables and triggers, and no other client's transaction on it");
    }

    List<Table> tables() {
        return Stream.concat(journaled.stream(), compared.keySet().stream()).toList();
    }

    List<Reversal> read(Collection<Table> tables) throws SQLException {
        List<Reversal> reversals = new ArrayList<>();
        for (Map.Entry<Table, List<Journals.Entry>> journal : writer.journals()
                .read(tables.stream().filter(journaled::contains).toList())
                .entrySet()) {
            Table table = journal.getKey();
            JournalReading reading = new JournalReading(table, journal.getValue());
            reversals.add(
                    writer.replacesWhole(table)
                            ? reading.byCopy(
                                    requireNonNull(store.read(List.of(table)).get(table.name())).stream()
                                            .map(TableStore.Row::values)
                                            .toList())
                            : writer.journals().inOrder() ? reading.byFirstImage() : reading.byBalance());
        }
        for (Table table : tables) {
            ComparedTable copy = compared.get(table);
            if (copy != null) {
                reversals.add(copy.reversal(store, writer.replacesWhole(table)));
            }
        }
        reversals.sort(Comparator.comparing(reversal -> reversal.table().name()));
        return reversals;
    }

    /** Gives what it took back, which is more than was read if the race has written since. */
    List<Reversal> reverse(List<Reversal> read) throws SQLException {
        List<Table> tables = read.stream().map(Reversal::table).toList();
        List<Reversal> reversals = read;
        for (int tries = 1; reversals.stream().anyMatch(Reversal::hasWork); tries++) {
            try {
                // A journal can vouch for nobody having come between. A copy cannot.
                if (tries > 1
                        || reversals.stream()
                                .anyMatch(reversal -> reversal.cleared().isEmpty() && reversal.hasWork())) {
                    reversals = readLocked(reversals);
                }
                writer.repair(
                        repairs(reversals),
                        reversals.stream()
                                .flatMap(reversal -> reversal.cleared().stream())
                                .toList());
                break;
            } catch (RowWriter.OvertakenException e) {
                if (tries == MOST_TRIES) {
                    throw e;
                }
                reversals = read(tables);
            }
        }
        for (Reversal reversal : reversals) {
            Optional.ofNullable(compared.get(reversal.table())).ifPresent(ComparedTable::putBack);
            if (reversal.others().entangled() == 0) {
                writer.dropNewObjects(reversal.table(), reversal.written());
            }
        }
        return reversals;
    }

    private List<Reversal> readLocked(List<Reversal> reversals) throws SQLException {
        List<Table> tables = reversals.stream().map(Reversal::table).toList();
        writer.lock(
                repairs(reversals),
                tables.stream()
                        .filter(table -> table.key().isEmpty() || compared.containsKey(table))
                        .toList());
        try {
            return read(tables);
        } catch (SQLException | RuntimeException e) {
            writer.giveUp();
            throw e;
        }
    }

    private static List<RowWriter.Repair> repairs(List<Reversal> reversals) {
        return reversals.stream()
                .flatMap(reversal -> reversal.repair().stream())
                .toList();
    }
}
