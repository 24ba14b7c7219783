package dev.lockstep.core.undo;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Takes back what one race writes. It hears of every statement before that is sent, and has each table that the statement can
 * get to watched: by a journal where it can, and else by comparing. It never writes to any other table's rows.
 */
public final class Undo implements AutoCloseable {
    /** Hears how many rows a statement has changed, if that is known. */
    public interface Receipt {
        void changed(OptionalLong rows);
    }

    public final Layout layout;

    private final Snapshot snapshot;
    private final RowWriter writer;
    private final Reverser reverser;
    private final Reach.Finder reaches;
    private final Consumer<String> notes;
    private final OtherClients others = new OtherClients();
    private final Set<Long> sessions = ConcurrentHashMap.newKeySet();

    /** The tables that have been looked at, each with what is against writing to it. */
    private final Map<Table, Optional<String>> objections = new ConcurrentHashMap<>();

    private final Set<Table> touched = ConcurrentHashMap.newKeySet();
    private final Set<String> leftAlone = ConcurrentHashMap.newKeySet();
    private volatile Predicate<String> ignored = table -> false;
    private volatile @Nullable List<Reversal> lastRead;
    private volatile boolean distrustful;
    private volatile boolean dirty;
    private boolean hasTrialKey;

    public Undo(Snapshot snapshot, SchemaModel.Engine engine, Consumer<String> notes) throws SQLException {
        this.snapshot = snapshot;
        this.notes = notes;
        this.writer = snapshot.store().writer();
        this.reverser = new Reverser(snapshot.store(), writer);
        this.reaches = new Reach.Finder(snapshot);
        this.layout = new Layout(snapshot, reaches, engine);
    }

    /** Other clients may write to these tables. */
    public void ignore(Predicate<String> tables) {
        ignored = tables;
    }

    /** These tables are neither compared nor put back from now on. */
    public void leaveAlone(Collection<String> tables) {
        leftAlone.addAll(tables);
    }

    public Set<String> leftAlone() {
        return leftAlone;
    }

    /** Whether another client's write to this table disturbs the race. */
    public boolean matters(String table) {
        return !leftAlone.contains(table) && !ignored.test(table);
    }

    /** From now on every table is watched and read, whatever the statements say. True if that is news. */
    public boolean distrustStatements() throws SQLException {
        if (distrustful) {
            return false;
        }
        watch(snapshot.store().tables());
        layout.dependsOnAll();
        distrustful = true;
        return true;
    }

    public boolean distrustsStatements() {
        return distrustful;
    }

    /** Within the scope, what this session writes is not the race's. */
    public Scope asAnother(Connection session) throws SQLException {
        return writer.journals().asAnother(session);
    }

    /** Grows whenever it has begun to watch a table, which ends any transaction on its connection. */
    public int watched() {
        return objections.size();
    }

    /** On the thread that is about to send a statement. Gives why that must not be, if it must not. */
    public Optional<String> prepare(Connection session, long id, SqlDescription sql) throws SQLException {
        enlist(session, id);
        if (sql.text().contains(Journals.PREFIX)
                && snapshot.footprint(sql.text()).writes()) {
            return Optional.of("a table " + Journals.PREFIX
                    + "_…, in which Lockstep keeps the rows to put back. Leave those out when you empty all tables");
        }
        Reach reach = reaches.of(sql);
        Set<Table> needed =
                writer.journals().blockedByReaders() || sql.mayName("lock") ? reach.held() : reach.written();
        if (!objections.keySet().containsAll(needed)) {
            watch(writer.journals().blockedByReaders() ? reaches.withTriggersOn(needed) : needed);
        }
        return reach.written().stream()
                .filter(table -> !leftAlone.contains(table.name()))
                .flatMap(table -> objections.getOrDefault(table, Optional.empty()).stream()
                        .map(why -> table.name() + ", whose rows Lockstep could not put back: " + why))
                .findFirst();
    }

    /** What this session writes from now on is the race's. */
    public void enlist(Connection session, long id) throws SQLException {
        if (!sessions.contains(id)) {
            enlistNew(session, id);
        }
    }

    private synchronized void enlistNew(Connection session, long id) throws SQLException {
        writer.journals().enlist(session, id);
        if (sessions.isEmpty()
                && (!writer.journals().inOrder() || !snapshot.store().views().isEmpty())) {
            watch(reaches.ofRoutines());
        }
        sessions.add(id);
    }

    private synchronized void watch(Collection<Table> tables) throws SQLException {
        for (Table table : tables) {
            if (!objections.containsKey(table)) {
                objections.put(
                        table,
                        leftAlone.contains(table.name())
                                ? Optional.empty()
                                : reverser.watch(table, snapshot.values(table)));
            }
        }
    }

    /** Right before a statement goes to the server. */
    public Receipt sends(SqlDescription sql) throws SQLException {
        Reach reach = reaches.of(sql);
        touch(reach.written());
        if (reach.truncates()) {
            keepAll(reach.written());
        }
        List<Receipt> receipts = new ArrayList<>();
        for (Table table : reach.written()) {
            ComparedTable copy = reverser.compared.get(table);
            if (copy != null && !leftAlone.contains(table.name())) {
                Function<Long, Allowance> allowance = rows -> Allowance.of(sql, table, reach, rows);
                copy.expect(allowance.apply(Allowance.ANY));
                receipts.add(rows ->
                        copy.account(allowance.apply(Allowance.ANY), allowance.apply(rows.orElse(Allowance.ANY))));
                notes.accept(
                        "Lockstep could keep no journal of " + table.name()
                                + ", and put it back by comparing. It tells another client's write to it from the calls' only by the number of rows.");
            }
        }
        return rows -> {
            receipts.forEach(receipt -> receipt.changed(rows));
            touch(reach.written());
        };
    }

    private void touch(Set<Table> tables) {
        if (!tables.isEmpty()) {
            dirty = true;
            touched.addAll(tables);
            lastRead = null;
        }
    }

    private synchronized void keepAll(Set<Table> tables) throws SQLException {
        for (Table table : tables) {
            if (reverser.journaled.contains(table)) {
                writer.journals().keepAll(table);
            }
        }
    }

    /** What the race has changed since the rows were last put back. */
    public synchronized List<Snapshot.Difference> differences() throws SQLException {
        List<Reversal> read = read(distrustful);
        lastRead = read;
        return read.stream()
                .map(Reversal::difference)
                .filter(difference -> !difference.isEmpty())
                .toList();
    }

    private List<Reversal> read(boolean all) throws SQLException {
        if (distrustful) {
            reverser.compared.values().forEach(ComparedTable::allowAnything);
        }
        return heed(reverser.read(reverser.tables().stream()
                .filter(table -> (all || touched.contains(table)) && !leftAlone.contains(table.name()))
                .toList()));
    }

    private List<Reversal> heed(List<Reversal> reversals) {
        reversals.stream()
                .filter(reversal -> reversal.others().any()
                        && !ignored.test(reversal.table().name()))
                .forEach(reversal -> others.wrote(reversal.table(), reversal.others()));
        return reversals;
    }

    /** Takes back what the race's statements have written. */
    public synchronized void restore() throws SQLException {
        List<Reversal> read = lastRead;
        reverse(read == null ? read(distrustful) : read);
        layout.settle(writer, false).ifPresent(notes);
        for (ComparedTable copy : reverser.compared.values()) {
            copy.incarnation = writer.incarnation(copy.table);
        }
    }

    private void reverse(List<Reversal> read) throws SQLException {
        lastRead = null;
        heed(reverser.reverse(read)).forEach(layout::undone);
        touched.clear();
    }

    /** The same at the end, with a look at every table. True if the race had written to one that its statements did not lead to. */
    public synchronized boolean finish() throws SQLException {
        dirty = true;
        List<Reversal> read = read(true);
        boolean missed = read.stream()
                .anyMatch(reversal -> !reversal.difference().isEmpty()
                        && !touched.contains(reversal.table())
                        && !ignored.test(reversal.table().name()));
        reverse(read);
        dirty = false;
        layout.settle(writer, true).ifPresent(notes);
        List<Table> compared = snapshot.store().tables().stream()
                .filter(table -> matters(table.name()))
                .toList();
        Snapshot.differences(snapshot.store(), compared, snapshot::values)
                .forEach(difference -> others.wrote(difference.table(), new Reversal.Others(true, Set.of(), 0)));
        return missed;
    }

    /**
     * Puts the rows back, and gives a table a unique key until the scope is closed. Empty if that cannot be done, or could not be undone.
     * It takes a journal, by which the next race would know after a kill that there is a key to drop.
     */
    public synchronized Optional<Scope> withTrialKey(Table table, List<Table.Column> columns) throws SQLException {
        restore();
        hasTrialKey = reverser.journaled.contains(table) && writer.addTrialKey(table, columns);
        return hasTrialKey ? Optional.of(this::dropTrialKeys) : Optional.empty();
    }

    private synchronized void dropTrialKeys() throws SQLException {
        writer.dropTrialKeys();
        hasTrialKey = false;
    }

    /** Whether writes of the race may still be there. */
    public boolean isDirty() {
        return dirty;
    }

    public synchronized boolean isDisturbed() {
        return others.any();
    }

    /** Who else has written what, in words. These sessions are the application's. */
    public synchronized String disturbance(Collection<Long> own) throws SQLException {
        Map<Long, String> connected = new TreeMap<>(writer.clients());
        connected.keySet().removeAll(sessions);
        connected.keySet().removeAll(own);
        return others.describe(snapshot.store().name(), connected.values(), reverser.compared);
    }

    /** What could not be taken back keeps its journal, for the next race. */
    @Override
    public synchronized void close() throws SQLException {
        try (writer) {
            if (!dirty && !hasTrialKey) {
                reverser.compared.values().forEach(copy -> copy.file.delete());
                writer.journals().remove();
            }
        }
    }
}
