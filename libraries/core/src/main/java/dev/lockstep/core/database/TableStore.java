package dev.lockstep.core.database;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The tables of the database that an application works in: what they are, and how to read and rewrite their rows. */
public interface TableStore {
    String UNREADABLE =
            "which this account cannot read, so Lockstep could neither compare it nor put it back. Grant SELECT on it";

    /**
     * A row as text.
     *
     * @param position where the server keeps it, if that decides the order of a scan; else 0
     */
    record Row(List<@Nullable String> values, long position) {}

    /** How many rows a table has, how many bytes their text, and how many that of the widest. */
    record Size(long rows, long bytes, long widest) {}

    /** A table that has to get its rows back. */
    record Change(Table table, List<Row> present) {}

    /** The database's name. */
    String name();

    List<Table> tables();

    /** Asks the server, so keep the answer. */
    SchemaModel schemaModel() throws SQLException;

    /** The lower-case names through which a statement that writes can reach any table, such as those of views. */
    Set<String> views();

    /** The lower-case names of the functions and procedures that can write. */
    Set<String> routines();

    /** It counts no more rows than the limit in any table, and goes by the sizes in later reads. */
    Map<String, Size> measure(int mostRows) throws SQLException;

    /** Asks the server, so keep the answer. It can be empty where none of it could lead out of sight. */
    List<ServerCode> serverCode() throws SQLException;

    /** What keeps a table of this name from being among {@link #tables}, in words after the name, if anything is known to. */
    Optional<String> outOfSight(WriteTargets.Name table);

    /** The database in which a session's unqualified names now are, if it is another. */
    Optional<String> otherDatabaseOf(Connection session) throws SQLException;

    /** Hands over the rows of some tables one at a time. */
    void scan(Collection<Table> tables, BiConsumer<Table, Row> each) throws SQLException;

    /** The rows of some tables by their names, in the order of a scan. */
    default Map<String, List<Row>> read(Collection<Table> tables) throws SQLException {
        Map<String, List<Row>> rows = new HashMap<>();
        tables.forEach(table -> rows.put(table.name(), new ArrayList<>()));
        scan(tables, (table, row) -> requireNonNull(rows.get(table.name())).add(row));
        rows.values().forEach(list -> list.sort(Comparator.comparingLong(Row::position)));
        return rows;
    }

    /**
     * For a schema of Lockstep's own, since it truncates: brings back the rows, and as much of how they were stored as decides
     * what a statement sees or locks. No trigger fires, no foreign key cascades, and no counter goes back.
     *
     * @param wanted the rows that each table of the database should have, by its name
     */
    void refill(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException;

    /** For a user's database: what takes single changes back. It has the connection to itself until it is closed. */
    RowWriter writer() throws SQLException;

    /** All rows as the open transaction of that session sees them, with no change to what it sees later. */
    Map<String, List<Row>> readAsSeenBy(Connection session) throws SQLException;

    RowScript script();

    /** Whether an earlier race has left any, by the data dictionary as it was read. */
    boolean hasJournals();
}
