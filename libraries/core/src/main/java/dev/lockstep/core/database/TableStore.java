package dev.lockstep.core.database;

import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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

    /**
     * A table that has to get its rows back.
     *
     * @param deletedFrom whether rows may have been deleted, even if equal ones are there now
     */
    record Change(Table table, List<Row> present, boolean deletedFrom) {}

    /** The database's name. */
    String name();

    List<Table> tables();

    /** Asks the server, so keep the answer. */
    SchemaModel schemaModel() throws SQLException;

    /** The lower-case names through which a statement that writes can reach any table, such as those of views. */
    Set<String> views();

    /** The lower-case names of the functions and procedures that can write. */
    Set<String> routines();

    /** What the server estimates that the tables take up. */
    long bytes();

    /** Why the rows of this table could not be put back, if they could not. */
    Optional<String> objectionTo(Table table);

    /** Asks the server, so keep the answer. It can be empty where none of it could lead out of sight. */
    List<ServerCode> serverCode() throws SQLException;

    /** What keeps a table of this name from being among {@link #tables}, in words after the name, if anything is known to. */
    Optional<String> outOfSight(WriteTargets.Name table);

    /** The database in which a session's unqualified names now are, if it is another. */
    Optional<String> otherDatabaseOf(Connection session) throws SQLException;

    /** The rows of some tables by their names, in the order of a scan, and no more than the limit in all. */
    Map<String, List<Row>> read(Collection<Table> tables, int limit) throws SQLException;

    /**
     * Brings back the rows, and as much of how they were stored as decides what a statement sees or locks. No trigger
     * fires, no foreign key cascades, and no counter goes back.
     *
     * @param wanted the rows that each table of the database should have, by its name
     */
    void restore(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException;

    /** From now on, restoring leaves no dead rows in a table's pages. */
    default void restoreOnNewPages() {}
}
